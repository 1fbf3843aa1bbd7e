plumbline_library(unmodified
  SOURCES
    allocation.cc
    arena.cc
    blocking.cc
    channel.cc
    proxy.cc
    races.cc
    simulation.cc
    sites.cc
    tsan_calls.cc
    wrappers.cc
  PUBLIC plumbline::stress
  PRIVATE atomic)
# It defines the allocator, and calls libatomic for 16 bytes on purpose. It is
# built only for those who link with it, unless it is to be installed.
target_compile_options(plumbline_unmodified PRIVATE -fno-builtin-malloc
  $<$<CXX_COMPILER_ID:Clang>:-Wno-atomic-alignment>)
if(NOT PLUMBLINE_INSTALL)
  set_target_properties(plumbline_unmodified PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(PLUMBLINE_BUILD_TESTS)
  # It holds an inline function that the test has too, and is not instrumented.
  add_library(plumbline_precompiled STATIC testing/test_precompiled.cc)
  target_link_libraries(plumbline_precompiled PRIVATE plumbline::stress)
  add_library(plumbline_instrumented STATIC testing/test_instrumented.cc)
  target_link_libraries(plumbline_instrumented PRIVATE plumbline::stress)
  plumbline_instrument(plumbline_instrumented)

  add_executable(unmodified_test unmodified_test.cc)
  target_link_libraries(unmodified_test PRIVATE
    plumbline_precompiled plumbline_instrumented plumbline::stress GTest::gmock GTest::gtest_main)
  plumbline_compile_options(unmodified_test)
  gtest_discover_tests(unmodified_test DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)
endif()
