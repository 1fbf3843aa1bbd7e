plumbline_part(subject
  SOURCES
    audit_text.cc
    body.cc
    caller.cc
    cast.cc
    command.cc
    conventions.cc
    explored_run.cc
    framework.cc
    history_match.cc
    places.cc
    plan.cc
    plan_builder.cc
    prompter.cc
    regression.cc
    run.cc
    saved_page.cc
  HEADERS . ../schedules.h
  USES plumbline_threads plumbline_explore)

plumbline_tests(subject OVER stress
  conventions_test.cc places_test.cc saved_page_test.cc subject_test.cc waiting_test.cc)
plumbline_benchmarks(stress waiting_benchmark.cc)
if(PLUMBLINE_BUILD_TESTS AND NOT PLUMBLINE_SANITIZE)
  include(misuse_test.cmake)
endif()
