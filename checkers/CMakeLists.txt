plumbline_library(checkers
  SOURCES
    bound_history.cc
    budget.cc
    check.cc
    clan.cc
    dead_ends.cc
    partitions.cc
    state_table.cc
    verifier.cc
    wing_gong.cc
    models/coin.cc
    models/consensus.cc
    models/counter.cc
    models/models.cc
    models/queue.cc
    models/register.cc
    models/tas.cc
  PUBLIC plumbline::core
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::hash)
plumbline_expose_folder(plumbline_checkers)

plumbline_tests(checkers
  brute_force.cc
  check_test.cc
  clan_test.cc
  dead_ends_test.cc
  models/models_test.cc
  recording_test.cc
  sample_histories.cc
  verifier_test.cc
  wing_gong_test.cc)
if(PLUMBLINE_BUILD_TESTS)
  target_link_libraries(checkers_test PRIVATE absl::flat_hash_set)
endif()

plumbline_benchmarks(checkers check_benchmark.cc sample_histories.cc)
