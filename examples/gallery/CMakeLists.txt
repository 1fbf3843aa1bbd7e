cmake_minimum_required(VERSION 3.25)
project(gallery LANGUAGES CXX)

if(NOT TARGET plumbline::gtest)
  find_package(plumbline REQUIRED)
endif()

add_executable(gallery_test gallery_test.cc)
target_link_libraries(gallery_test PRIVATE plumbline::gtest)
plumbline_instrument(gallery_test)

include(GoogleTest)
enable_testing()
gtest_discover_tests(gallery_test DISCOVERY_MODE PRE_TEST
  PROPERTIES LABELS unmodified)
