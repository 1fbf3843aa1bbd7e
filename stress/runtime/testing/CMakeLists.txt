# The runtime's tests, and the libraries that they link with.

function(plumbline_test_library name type source)
  add_library(plumbline_${name} ${type} ${source})
  target_include_directories(plumbline_${name} PRIVATE
    $<TARGET_PROPERTY:plumbline_stress,INCLUDE_DIRECTORIES>)
  plumbline_compile_options(plumbline_${name})
endfunction()

# It holds an inline function that the test has too, and is not instrumented.
plumbline_test_library(precompiled STATIC test_precompiled.cc)
plumbline_test_library(vendor SHARED test_vendor.cc)
plumbline_test_library(instrumented STATIC test_instrumented.cc)
plumbline_instrument(plumbline_instrumented)
plumbline_test_library(instrumented_shared SHARED test_shared.cc)
plumbline_instrument(plumbline_instrumented_shared)
target_compile_options(plumbline_instrumented_shared PRIVATE -flto)

add_executable(unmodified_test
  ../accesses_test.cc ../stepper_test.cc ../synchronising_test.cc ../unmodified_test.cc
  ../world_test.cc)
target_link_libraries(unmodified_test PRIVATE
  plumbline_precompiled plumbline_vendor plumbline_instrumented plumbline_instrumented_shared
  plumbline::stress absl::synchronization GTest::gmock GTest::gtest_main)
target_compile_definitions(unmodified_test PRIVATE
  PLUMBLINE_STORED_SCHEDULES="${CMAKE_CURRENT_SOURCE_DIR}/version-1")
plumbline_compile_options(unmodified_test)
# Their templates take minutes to optimise further.
target_compile_options(unmodified_test PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
gtest_discover_tests(unmodified_test DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)

add_executable(weak_memory_test
  ../advice_test.cc ../audit_test.cc ../liberties_test.cc ../weak_memory_test.cc)
target_link_libraries(weak_memory_test PRIVATE
  plumbline::litmus plumbline::stress GTest::gmock GTest::gtest_main)
target_compile_definitions(weak_memory_test PRIVATE
  PLUMBLINE_SHARED_DIR="${PLUMBLINE_SHARED_DIR}")
plumbline_compile_options(weak_memory_test)
plumbline_instrument(weak_memory_test)
target_compile_options(weak_memory_test PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
gtest_discover_tests(weak_memory_test DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS unmodified)

add_executable(proof_test ../auto_test.cc ../proof_test.cc ../reduction_test.cc)
target_link_libraries(proof_test PRIVATE plumbline::stress GTest::gmock GTest::gtest_main)
plumbline_compile_options(proof_test)
plumbline_instrument(proof_test)
# It has no use for them, but shows that they may come after that.
target_link_libraries(proof_test PRIVATE plumbline_instrumented plumbline_instrumented_shared)
target_compile_options(proof_test PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
gtest_discover_tests(proof_test DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS unmodified)

add_executable(everyday_test
  ../everyday_types_test.cc ../regression_test.cc ../schedules_test.cc ../waiting_test.cc)
target_link_libraries(everyday_test PRIVATE plumbline::stress GTest::gmock GTest::gtest_main)
plumbline_compile_options(everyday_test)
plumbline_instrument(everyday_test)
target_compile_options(everyday_test PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
gtest_discover_tests(everyday_test DISCOVERY_MODE PRE_TEST
  DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)

function(plumbline_names_test test level)
  list(TRANSFORM ARGN PREPEND ../ OUTPUT_VARIABLE sources)
  add_executable(${test} ${sources})
  target_link_libraries(${test} PRIVATE
    plumbline_instrumented_shared plumbline::stress GTest::gmock GTest::gtest_main)
  plumbline_compile_options(${test})
  plumbline_instrument(${test})
  target_compile_options(${test} PRIVATE -${level})
  # What is found depends on the other types in the unit. Lint's size is 0.
  if(CMAKE_UNITY_BUILD_BATCH_SIZE)
    set_target_properties(${test} PROPERTIES UNITY_BUILD OFF)
  endif()
  gtest_discover_tests(${test} TEST_SUFFIX /${level} DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)
endfunction()

# Names and coverage must not depend on what the optimiser does.
plumbline_names_test(names_test O2 coverage_test.cc names_test.cc)
plumbline_names_test(names_unoptimised_test O0 coverage_test.cc names_test.cc)
plumbline_names_test(stripped_test O0 stripped_test.cc)
target_link_options(stripped_test PRIVATE -s)

# One set of tests, linked with C code at each level of optimisation.
enable_language(C)
add_library(c_code_test OBJECT ../atomic_instruction_test.cc ../c_code_test.cc)
target_link_libraries(c_code_test PUBLIC plumbline::stress GTest::gmock GTest::gtest_main)
plumbline_compile_options(c_code_test)
plumbline_instrument(c_code_test)
target_compile_options(c_code_test PRIVATE -O0)

add_library(c_precompiled OBJECT c_precompiled.c)
set_target_properties(c_precompiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
# In this order, the instrumented function is the library's last.
add_library(c_shared SHARED $<TARGET_OBJECTS:c_precompiled> c_shared.c)
target_link_options(c_shared PRIVATE LINKER:-z,noseparate-code)
plumbline_instrument(c_shared)

function(plumbline_c_test name level filter)
  add_executable(${name} c_assembly.c c_code.c c_only_assembly.c)
  target_link_libraries(${name} PRIVATE c_code_test c_shared)
  target_compile_options(${name} PRIVATE -${level} -Wall -Wextra -Wpedantic
    $<$<BOOL:${PLUMBLINE_WARNINGS_AS_ERRORS}>:-Werror>
    $<$<C_COMPILER_ID:Clang>:-Wno-atomic-alignment>)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
  gtest_discover_tests(${name} TEST_FILTER ${filter} TEST_SUFFIX /${name}
    DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unmodified)
endfunction()

plumbline_c_test(c_test O2 *)
plumbline_c_test(c_unoptimised_test O0 CCodeTest.*:AssemblyTest.*)
plumbline_c_test(c_stripped_test O2 *NeedsNoDebugInformation)
target_link_options(c_stripped_test PRIVATE -s)

add_subdirectory(faults)
