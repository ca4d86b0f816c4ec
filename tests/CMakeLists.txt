find_package(GTest REQUIRED)
include(GoogleTest)

# swarf_test(NAME [LABEL label] SOURCES file... LINK target...)
# Builds NAME_test, and gives each of its cases to ctest under the label, by default NAME.
function(swarf_test name)
  cmake_parse_arguments(arg "" "LABEL" "SOURCES;LINK" ${ARGN})
  if(NOT arg_LABEL)
    set(arg_LABEL ${name})
  endif()
  add_executable(${name}_test ${arg_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${arg_LINK} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name}_test PRIVATE SWARF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # The product is optimised; optimising the tests would only slow the build.
  target_compile_options(${name}_test PRIVATE -O0)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${arg_LABEL})
endfunction()

# swarf_script_tests(NAME SCRIPT LABEL PART...)
# Gives ctest NAME.PART for each part: the Python script, with swarf's path and the part.
function(swarf_script_tests name script label)
  foreach(part IN LISTS ARGN)
    add_test(NAME ${name}.${part} COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/${script}
                                          $<TARGET_FILE:swarf> ${part})
    set_tests_properties(${name}.${part} PROPERTIES LABELS ${label} SKIP_RETURN_CODE 77)
  endforeach()
endfunction()

swarf_add_subfolders(${CMAKE_CURRENT_SOURCE_DIR})
swarf_add_subfolders(${CMAKE_CURRENT_SOURCE_DIR}/drivers)
swarf_add_subfolders(${CMAKE_CURRENT_SOURCE_DIR}/motion)
