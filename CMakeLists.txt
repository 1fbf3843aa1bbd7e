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
set(PLUMBLINE_SANITIZE "" CACHE STRING "Value for -fsanitize=, or empty")
set(PLUMBLINE_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
    "Folder of public histories; tests that need it are skipped without it")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Threads REQUIRED)
if(NOT TARGET absl::status)
  find_package(absl REQUIRED)
endif()
find_package(Boost CONFIG REQUIRED COMPONENTS context)
find_package(simdjson REQUIRED)
find_package(ZLIB REQUIRED)
if(NOT TARGET zstd::libzstd_shared)
  find_package(zstd CONFIG REQUIRED)
endif()
if(NOT TARGET GTest::gmock)
  find_package(GTest CONFIG QUIET)
endif()

if(PLUMBLINE_BUILD_TESTS)
  find_package(GTest REQUIRED)
  find_package(benchmark REQUIRED)
  include(GoogleTest)
  enable_testing()
endif()

include(scripts/instrument.cmake)
include(scripts/layers.cmake)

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
