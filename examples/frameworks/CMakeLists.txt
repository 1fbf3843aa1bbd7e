cmake_minimum_required(VERSION 3.25)
project(frameworks LANGUAGES CXX)

find_package(plumbline REQUIRED)
find_package(Catch2 REQUIRED)  # Version 2 or 3.
find_package(doctest REQUIRED)

add_executable(with_catch2 counter_test.cc)
target_link_libraries(with_catch2 PRIVATE plumbline::plumbline Catch2::Catch2WithMain)
plumbline_instrument(with_catch2)

add_executable(with_doctest counter_test.cc)
target_compile_definitions(with_doctest PRIVATE WITH_DOCTEST)
target_link_libraries(with_doctest PRIVATE plumbline::plumbline doctest::doctest)
plumbline_instrument(with_doctest)

add_executable(plain_main plain_main.cc)
target_link_libraries(plain_main PRIVATE plumbline::plumbline)
plumbline_instrument(plain_main)

enable_testing()

# add_fault(<name> <command> <regex>...) shows that a fault is reported rightly.
function(add_fault name command)
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" "-DRUN=${command}" "-DEXPECT=${ARGN}"
    -P "${CMAKE_CURRENT_SOURCE_DIR}/expect_fault.cmake")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT PLUMBLINE_SEED=1)
endfunction()

add_test(NAME plain_main.passes COMMAND plain_main)
add_fault(plain_main.fault "$<TARGET_FILE:plain_main>;lossy" "LossyCounter: violation")

set(here "/counter_test.cc:[0-9]+:")
set(calls "counter_test.cc:[0-9]+: (FAILED|FATAL ERROR)" "LossyCounter: violation")
set(check "${here} error: thread 0 fails an assertion [^\n]*CHECK. counter.count[^ ]* == 2 [^\n]* 1 == 2")
set(require "${here} error: thread 1 fails an assertion [^\n]*REQUIRE. 1 . 1 == 3 [^\n]*a remark")
set(fail "${here} error: thread 1 fails an assertion [^\n]*no good")
set(throw "${here} error: [^\n]*CHECK_NOTHROW[^\n]*threw: \"?too far")
set(race "${here} error: data race: thread 0 reads" "${here} note: what thread 1 wrote"
  "${here} note: in the suggested fix, the store at counter_test.cc:[0-9]+ is release\n")
set(crash "${here} error: crash: thread 0 gets SIGSEGV")
set(regression "LossyCounter: violation .the saved schedule" "regression: violation .the saved schedule")
set(history "linearizable, but" "no verdict: ")

add_fault(catch2.capture "$<TARGET_FILE:with_catch2>;fault: capture" "${here} error: data race")

foreach(framework catch2 doctest)
  set(select "")
  if(framework STREQUAL doctest)
    set(select --test-case=)
  endif()
  add_test(NAME ${framework}.passes COMMAND with_${framework} "${select}pass*")
  foreach(fault calls check require fail throw race crash regression history)
    add_fault(${framework}.${fault}
      "$<TARGET_FILE:with_${framework}>;${select}fault: ${fault}*" ${${fault}})
  endforeach()

  # A worker that wrote to the report would repeat its first line.
  add_test(NAME ${framework}.junit COMMAND with_${framework} -r=junit "${select}fault: check")
  set_tests_properties(${framework}.junit PROPERTIES
    PASS_REGULAR_EXPRESSION "^<.xml .*<failure.*PLUMBLINE_SEED=[0-9]+\nTo replay it: .*</failure>"
    FAIL_REGULAR_EXPRESSION ".<.xml ")
endforeach()
