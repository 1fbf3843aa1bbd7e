# The runtime's tests, and the libraries that they link with.

# It holds an inline function that the test has too, and is not instrumented.
add_library(plumbline_precompiled STATIC test_precompiled.cc)
target_link_libraries(plumbline_precompiled PRIVATE plumbline::stress)
add_library(plumbline_instrumented STATIC test_instrumented.cc)
target_link_libraries(plumbline_instrumented PRIVATE plumbline::stress)
plumbline_instrument(plumbline_instrumented)

add_executable(unmodified_test ../unmodified_test.cc)
target_link_libraries(unmodified_test PRIVATE
  plumbline_precompiled plumbline_instrumented plumbline::stress GTest::gmock GTest::gtest_main)
plumbline_compile_options(unmodified_test)
gtest_discover_tests(unmodified_test DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)
