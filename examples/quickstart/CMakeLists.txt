cmake_minimum_required(VERSION 3.25)
project(quickstart LANGUAGES CXX)

set(PLUMBLINE_GIT_URL "" CACHE STRING "Build Plumbline from this repository")
set(PLUMBLINE_GIT_TAG main CACHE STRING "Its branch, tag or commit")

if(PLUMBLINE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(plumbline
    GIT_REPOSITORY "${PLUMBLINE_GIT_URL}" GIT_TAG "${PLUMBLINE_GIT_TAG}")
  FetchContent_MakeAvailable(plumbline)
else()
  find_package(plumbline REQUIRED)
endif()

add_executable(queue_test queue_test.cc)
target_link_libraries(queue_test PRIVATE plumbline::gtest)

enable_testing()
add_test(NAME queue_test COMMAND queue_test)
