plumbline_library(cli COLD
  SOURCES
    campaign.cc
    check.cc
    check_file.cc
    confinement.cc
    convert.cc
    core_shape.cc
    explore.cc
    findings.cc
    flags.cc
    junit.cc
    list.cc
    measure.cc
    merge.cc
    output.cc
    paths.cc
    plot.cc
    progress_line.cc
    read_flags.cc
    replay.cc
    result_line.cc
    shared_flags.cc
    signals.cc
    stress.cc
    units.cc
  PUBLIC plumbline::catalog
  PRIVATE absl::str_format CLI11::CLI11)
plumbline_expose_folder(plumbline_cli)

add_executable(plumbline allocation.cc main.cc)
target_link_libraries(plumbline PRIVATE plumbline::cli)
if(NOT PLUMBLINE_SANITIZE)
  plumbline_prefer_archives(plumbline
    OURS plumbline_cli plumbline_catalog plumbline_stress plumbline_objects
      plumbline_checkers plumbline_core
    THEIRS absl::base Boost::context ZLIB::ZLIB zstd::libzstd_shared)
endif()
target_compile_definitions(plumbline PRIVATE
  PLUMBLINE_VERSION="${PROJECT_VERSION}")
set_target_properties(plumbline PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
plumbline_compile_options(plumbline)

plumbline_tests(cli campaign_test.cc cli_test.cc explore_test.cc input_test.cc
  reading_test.cc survival_test.cc units_test.cc)
if(PLUMBLINE_BUILD_TESTS)
  target_compile_definitions(cli_test PRIVATE
    PLUMBLINE_BINARY="$<TARGET_FILE:plumbline>"
    PLUMBLINE_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
  add_dependencies(cli_test plumbline)
endif()
plumbline_fuzzer(results cli testing/results_fuzzer.cc)
