cmake_minimum_required(VERSION 3.25)
project(Swarf VERSION 0.1.0 DESCRIPTION "A CNC controller for Linux" LANGUAGES CXX)

option(SWARF_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SWARF_WERROR "Treat compiler warnings as errors" OFF)
option(SWARF_UNITY "Compile the sources of each library together: quicker from clean, slower after an edit" ON)
set(SWARF_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/compiler.cmake)
include(cmake/library.cmake)

add_subdirectory(parser)
add_subdirectory(lookahead)
add_subdirectory(interp)
add_subdirectory(hal)
add_subdirectory(drivers)
add_subdirectory(motion)
add_subdirectory(tools)
include(cmake/package.cmake)

if(SWARF_TESTS)
  enable_testing()
  add_subdirectory(programs/library)
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()

if(SWARF_UNITY)
  swarf_unite_sources(${PROJECT_SOURCE_DIR})
endif()
