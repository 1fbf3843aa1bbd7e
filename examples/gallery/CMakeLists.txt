cmake_minimum_required(VERSION 3.25)
project(gallery LANGUAGES CXX)

if(NOT TARGET plumbline::gtest)
  find_package(plumbline REQUIRED)
endif()

add_library(gallery_weak_pairs STATIC weak_pairs.cc)
target_link_libraries(gallery_weak_pairs PUBLIC plumbline::plumbline)
plumbline_instrument(gallery_weak_pairs)

add_executable(gallery_test everyday_test.cc gallery_test.cc weak_memory_test.cc)
target_link_libraries(gallery_test PRIVATE gallery_weak_pairs plumbline::gtest)
plumbline_instrument(gallery_test)

add_executable(weak_memory_benchmark weak_memory_benchmark.cc)
target_link_libraries(weak_memory_benchmark PRIVATE gallery_weak_pairs)
plumbline_instrument(weak_memory_benchmark)

include(GoogleTest)
enable_testing()
gtest_discover_tests(gallery_test DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
  PROPERTIES LABELS unmodified)
