cmake_minimum_required(VERSION 3.25)
project(plumbline VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Linearizability testing for concurrent C++")

option(PLUMBLINE_BUILD_TESTS "Build the tests and benchmarks"
       ${PROJECT_IS_TOP_LEVEL})
option(PLUMBLINE_BUILD_COMMAND "Build the plumbline command"
       ${PROJECT_IS_TOP_LEVEL})
option(PLUMBLINE_INSTALL "Make the rules that install and package it"
       ${PROJECT_IS_TOP_LEVEL})
option(PLUMBLINE_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
option(PLUMBLINE_WHOLE_LIBRARIES
       "Compile each library as one unit: less work in all, more after an edit" ON)
set(PLUMBLINE_READERS AUTO CACHE STRING
    "Whether a subproject builds the readers of history files: AUTO, ON or OFF")
set(PLUMBLINE_SUBPROJECT_FLAGS "" CACHE STRING
    "What a subproject's libraries get in place of a light optimisation")
set(PLUMBLINE_SANITIZE "" CACHE STRING "Value for -fsanitize=, or empty")
set(PLUMBLINE_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
    "Folder of public histories; tests that need it are skipped without it")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(scripts/dependencies.cmake)
plumbline_find_dependencies()
if(PLUMBLINE_BUILD_COMMAND)
  plumbline_find(CLI11::CLI11 libcli11-dev CLI11)
endif()
if(PLUMBLINE_BUILD_TESTS)
  plumbline_find(GTest::gmock libgmock-dev GTest)
  plumbline_find(benchmark::benchmark libbenchmark-dev benchmark)
  include(GoogleTest)
  enable_testing()
endif()
if(plumbline_missing_names)
  plumbline_describe_missing(text Plumbline
    "${plumbline_missing_names}" "${plumbline_missing_packages}")
  message(FATAL_ERROR "${text}")
endif()
plumbline_watch_for_gtest()

include(scripts/instrument.cmake)
include(scripts/layers.cmake)
include(scripts/readers.cmake)

add_subdirectory(core)
add_subdirectory(checkers)
add_subdirectory(objects)
add_subdirectory(stress)
if(PLUMBLINE_BUILD_COMMAND)
  add_subdirectory(cli)
endif()

# The two targets that users link with. The second needs GoogleTest, but only
# of those who use it.
plumbline_interface(plumbline plumbline::stress plumbline::objects)
plumbline_interface(gtest plumbline::plumbline GTest::gmock GTest::gtest_main)

if(PLUMBLINE_BUILD_TESTS AND NOT PLUMBLINE_SANITIZE)
  add_subdirectory(examples/gallery)
endif()

if(PLUMBLINE_INSTALL)
  include(scripts/package.cmake)
endif()
