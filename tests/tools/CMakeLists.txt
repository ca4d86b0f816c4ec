swarf_test(tools
  SOURCES
    cli_test.cpp
    latency_test.cpp
    output_test.cpp
  LINK swarf_tools
)

find_package(Python3 3.11 COMPONENTS Interpreter REQUIRED)
swarf_script_tests(Run run_test.py run Programs RealTime Judged)
add_test(NAME Commands.AsUnixTools COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/unix_test.py
                                           $<TARGET_FILE:swarf>)
set_tests_properties(Commands.AsUnixTools PROPERTIES LABELS tools)
# Long programs, which would give a sanitizer nothing that the planner's own tests do not.
if(NOT SWARF_SANITIZE)
  swarf_script_tests(CycleTimes cycle_time_test.py lookahead Generated AgainstLinuxCNC)
endif()
