plumbline_library(stress
  SOURCES
    threads/cross_check.cc
    threads/delays.cc
    threads/give_way.cc
    threads/interrupter.cc
    threads/round_gate.cc
    shard.cc
    threads/stress.cc
    target.cc
    explore/execution.cc
    explore/exhaustive.cc
    explore/explore.cc
    explore/fiber.cc
    explore/find_schedule.cc
    explore/guide.cc
    explore/guided_sampler.cc
    explore/hang.cc
    explore/interleaving.cc
    explore/judge.cc
    explore/replay.cc
    explore/sampling.cc
    explore/schedule.cc
    explore/shrink.cc
    explore/state_key.cc
    threads/black_box.cc
    threads/lifeguard.cc
    subject/caller.cc
    subject/cast.cc
    subject/conventions.cc
    subject/explored_run.cc
    subject/plan.cc
    subject/run.cc
  PUBLIC plumbline::checkers plumbline::core absl::flat_hash_map
    absl::flat_hash_set absl::hash
  PRIVATE absl::function_ref Boost::context ${CMAKE_DL_LIBS})
plumbline_expose_folder(plumbline_stress)

plumbline_tests(stress threads/stress_test.cc explore/explore_test.cc
  threads/rescue_test.cc subject/subject_test.cc)

if(PLUMBLINE_BUILD_TESTS AND NOT PLUMBLINE_SANITIZE)
  include(subject/misuse_test.cmake)
endif()

# It takes the place of a sanitizer's runtime.
if(NOT PLUMBLINE_SANITIZE)
  add_subdirectory(runtime)
endif()

if(PLUMBLINE_BUILD_COMMAND)
  add_subdirectory(catalog)
endif()
