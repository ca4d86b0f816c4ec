swarf_test(tools
  SOURCES
    cli_test.cpp
    latency_test.cpp
    output_test.cpp
  LINK swarf_tools
)

find_package(Python3 3.11 COMPONENTS Interpreter REQUIRED)
foreach(part Programs RealTime Judged)
  add_test(NAME Run.${part} COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/run_test.py
                                    $<TARGET_FILE:swarf> ${part})
  set_tests_properties(Run.${part} PROPERTIES LABELS run SKIP_RETURN_CODE 77)
endforeach()
add_test(NAME Commands.AsUnixTools COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/unix_test.py
                                           $<TARGET_FILE:swarf>)
set_tests_properties(Commands.AsUnixTools PROPERTIES LABELS tools)
# Long programs, which would give a sanitizer nothing that the planner's own tests do not.
if(NOT SWARF_SANITIZE)
  foreach(part Generated AgainstLinuxCNC)
    add_test(NAME CycleTimes.${part}
             COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/cycle_time_test.py
                     $<TARGET_FILE:swarf> ${part})
    set_tests_properties(CycleTimes.${part} PROPERTIES LABELS lookahead SKIP_RETURN_CODE 77)
  endforeach()
endif()
