set(page_source "${CMAKE_CURRENT_BINARY_DIR}/page_template.cc")
file(GLOB page_files CONFIGURE_DEPENDS explain/page/*)
add_custom_command(OUTPUT "${page_source}" DEPENDS ${page_files}
  COMMAND "${CMAKE_COMMAND}" "-Doutput=${page_source}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/explain/page/embed.cmake" VERBATIM)

plumbline_library(checkers
  SOURCES
    bound_history.cc
    budget.cc
    check.cc
    clan.cc
    drains.cc
    independent.cc
    model_of.cc
    setting.cc
    stuck.cc
    verifier.cc
    wire.cc
    explain/core.cc
    explain/explain.cc
    explain/orders.cc
    explain/page.cc
    explain/steps.cc
    explain/terminal.cc
    "${page_source}"
    models/bank.cc
    models/coin.cc
    models/consensus.cc
    models/containers.cc
    models/counter.cc
    models/deque.cc
    models/growing_set.cc
    models/kv.cc
    models/map.cc
    models/models.cc
    models/multi_register.cc
    models/mutex.cc
    models/ordered_pops.cc
    models/producer_queue.cc
    models/register.cc
    models/relaxed_queue.cc
    models/rwlock.cc
    models/semaphore.cc
    models/set.cc
    models/snapshot_set.cc
    models/sum_bounds.cc
    models/sum_orders.cc
    models/tas.cc
    models/update_results.cc
    models/waits.cc
    monitors/consensus.cc
    monitors/container.cc
    monitors/items.cc
    monitors/monitors.cc
    monitors/placement.cc
    monitors/priority_queue.cc
    monitors/queue.cc
    monitors/ranks.cc
    monitors/register.cc
    monitors/stack.cc
    monitors/toggle.cc
    search/dead_ends.cc
    search/depth_first.cc
    search/frontier.cc
    search/partitions.cc
    search/problem.cc
    search/sequential.cc
    search/state_table.cc
    search/trails.cc
    search/turns.cc
    search/ways.cc
    search/wing_gong.cc
    tailored/accesses.cc
    tailored/appends.cc
    tailored/cells.cc
    tailored/containers.cc
    tailored/counts.cc
    tailored/draft.cc
    tailored/queue_search.cc
    tailored/register_search.cc
    tailored/repair.cc
    tailored/spares.cc
    tailored/stack_search.cc
    tailored/stack_sets.cc
    tailored/tailored.cc
    tailored/timetable.cc
    tailored/uses.cc
  PUBLIC plumbline::core absl::hash
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::inlined_vector
    absl::node_hash_map)
plumbline_expose_folder(plumbline_checkers)

# Only the command puts a file's words in a model's terms.
if(PLUMBLINE_BUILD_COMMAND OR PLUMBLINE_BUILD_TESTS)
  target_sources(plumbline_checkers PRIVATE
    explain/hint.cc
    translate/choose_model.cc
    translate/no_values.cc
    translate/terms.cc
    translate/translate.cc
    translate/unread_results.cc)
endif()

plumbline_tests(checkers
  testing/brute_force.cc
  check_test.cc
  clan_test.cc
  explain/core_test.cc
  explain/terminal_test.cc
  files_test.cc
  model_of_test.cc
  models/models_test.cc
  models/workloads_test.cc
  monitors/monitors_test.cc
  recording_test.cc
  testing/sample_histories.cc
  search/dead_ends_test.cc
  search/sequential_test.cc
  search/wing_gong_test.cc
  stuck_test.cc
  tailored/stack_sets_test.cc
  tailored/tailored_test.cc
  translate/translate_test.cc
  verifier_test.cc
  wire_test.cc)
if(PLUMBLINE_BUILD_TESTS)
  target_link_libraries(checkers_test PRIVATE absl::flat_hash_set)
  # Most of the suite's time is in its oracle.
  target_compile_options(checkers_test PRIVATE $<$<CONFIG:Release>:-O2>)
endif()

plumbline_benchmarks(checkers check_benchmark.cc
  testing/brute_force.cc testing/sample_histories.cc)

plumbline_fuzzer(auto checkers testing/history_fuzzer.cc)
if(PLUMBLINE_SANITIZE MATCHES "fuzzer")
  foreach(format native json csv jepsen-edn jepsen-json jepsen-log violin fastlin)
    plumbline_fuzzer(${format} checkers testing/history_fuzzer.cc)
  endforeach()
endif()
