swarf_test(plot SOURCES plot_test.cpp LINK swarf_test_shift)

find_package(Python3 3.11 COMPONENTS Interpreter REQUIRED)
set(parts Files)
if(NOT SWARF_SANITIZE)
  list(APPEND parts Page)  # Nearly all of its time is the browser's.
endif()
swarf_script_tests(Plot report_test.py plot ${parts})
