plumbline_library(checkers
  SOURCES
    bound_history.cc
    budget.cc
    check.cc
    clan.cc
    dead_ends.cc
    model_of.cc
    partitions.cc
    state_table.cc
    verifier.cc
    wing_gong.cc
    explain/table.cc
    models/coin.cc
    models/consensus.cc
    models/containers.cc
    models/counter.cc
    models/kv.cc
    models/models.cc
    models/multi_register.cc
    models/mutex.cc
    models/register.cc
    models/set.cc
    models/tas.cc
  PUBLIC plumbline::core absl::hash
  PRIVATE absl::flat_hash_map absl::flat_hash_set)
plumbline_expose_folder(plumbline_checkers)

plumbline_tests(checkers
  brute_force.cc
  check_test.cc
  clan_test.cc
  dead_ends_test.cc
  model_of_test.cc
  models/models_test.cc
  recording_test.cc
  sample_histories.cc
  verifier_test.cc
  wing_gong_test.cc)
if(PLUMBLINE_BUILD_TESTS)
  target_link_libraries(checkers_test PRIVATE absl::flat_hash_set)
endif()

plumbline_benchmarks(checkers check_benchmark.cc sample_histories.cc)
