cmake_minimum_required(VERSION 3.25)
project(libraries LANGUAGES C CXX)

option(REQUIRE_ALL "Fail if a library is missing, instead of leaving it out" OFF)

find_package(plumbline REQUIRED)
find_package(TBB QUIET)
include(GoogleTest)
enable_testing()

# Builds <name>_test.cc if <header> is installed. With EXPLORED, the same cases
# also run instrumented, under random schedules.
function(library_test name header)
  cmake_parse_arguments(PARSE_ARGV 2 arg EXPLORED "" "SOURCES;LIBRARIES")
  find_path(${name}_include ${header})
  if(NOT ${name}_include AND REQUIRE_ALL)
    message(FATAL_ERROR "${header} is not installed")
  elseif(NOT ${name}_include)
    message(STATUS "Leaving out ${name}: ${header} is not installed")
    return()
  endif()
  set(targets ${name}_test)
  if(arg_EXPLORED)
    list(APPEND targets ${name}_explored_test)
  endif()
  foreach(target ${targets})
    add_executable(${target} ${name}_test.cc ${arg_SOURCES})
    target_include_directories(${target} SYSTEM PRIVATE ${${name}_include})
    target_link_libraries(${target} PRIVATE plumbline::gtest ${arg_LIBRARIES})
    target_compile_definitions(${target} PRIVATE
      KNOWN_RACES="${CMAKE_CURRENT_SOURCE_DIR}/known_races.txt")
  endforeach()
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST)
  if(arg_EXPLORED)
    plumbline_instrument(${name}_explored_test)
    target_compile_definitions(${name}_explored_test PRIVATE EXPLORED)
    gtest_discover_tests(${name}_explored_test DISCOVERY_MODE PRE_TEST
      TEST_SUFFIX /explored
      PROPERTIES LABELS unmodified ENVIRONMENT PLUMBLINE_STRATEGY=random
        ENVIRONMENT_MODIFICATION PLUMBLINE_SEED=set:1)
  endif()
endfunction()

library_test(boost boost/lockfree/queue.hpp EXPLORED)
library_test(boost_waiting boost/thread/concurrent_queues/sync_queue.hpp EXPLORED
  LIBRARIES boost_thread)
library_test(ck ck_pr.h EXPLORED SOURCES ck_types.c)
if(TARGET ck_explored_test)
  add_library(ck_with_builtins OBJECT ck_types.c)
  target_include_directories(ck_with_builtins SYSTEM PRIVATE ${ck_include})
  target_compile_definitions(ck_with_builtins PRIVATE CK_USE_CC_BUILTINS=1)
  plumbline_instrument(ck_with_builtins)
  target_link_libraries(ck_explored_test PRIVATE ck_with_builtins)
endif()
library_test(libcds cds/init.h EXPLORED LIBRARIES cds)
library_test(libcuckoo libcuckoo/cuckoohash_map.hh)
library_test(moodycamel concurrentqueue/concurrentqueue.h EXPLORED)
library_test(moodycamel_waiting readerwriterqueue/readerwriterqueue.h EXPLORED)
library_test(tbb oneapi/tbb/concurrent_queue.h LIBRARIES TBB::tbb)
library_test(urcu urcu/wfcqueue.h EXPLORED SOURCES urcu_types.c
  LIBRARIES urcu-cds urcu-bp urcu-common)
library_test(xenium xenium/vyukov_bounded_queue.hpp EXPLORED)
