# swarf_bench: Google Benchmark cases, a file for each stage. It is built only when asked for.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_executable(swarf_bench EXCLUDE_FROM_ALL
  cases/planning.cpp
  cases/reading.cpp
  cases/servo_cycle.cpp
  cases/servo_rigs.cpp
  cases/workload.cpp
  cases/writing.cpp
)
target_link_libraries(swarf_bench PRIVATE swarf_tools Eigen3::Eigen benchmark::benchmark_main)
set_target_properties(swarf_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
