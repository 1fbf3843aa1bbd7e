plumbline_library(core
  SOURCES
    access.cc
    annotations.cc
    clock.cc
    codec.cc
    cores.cc
    debugger.cc
    history.cc
    huge_pages.cc
    lanes.cc
    parallel.cc
    radix_sort.cc
    recorder.cc
    text.cc
    tsc.cc
    type_name.cc
    value.cc
    formats/blocks.cc
    formats/edn.cc
    formats/fastlin.cc
    formats/file.cc
    formats/formats.cc
    formats/history_folder.cc
    formats/jepsen.cc
    formats/jepsen_edn.cc
    formats/jepsen_json.cc
    formats/jepsen_log.cc
    formats/json.cc
    formats/native_block.cc
    formats/native_reader.cc
    formats/native_writer.cc
    formats/trace.cc
    formats/violin.cc
  PUBLIC absl::status absl::statusor absl::strings Threads::Threads
  PRIVATE absl::cleanup absl::flat_hash_map absl::hash simdjson::simdjson)
plumbline_expose_folder(plumbline_core)

plumbline_tests(core
  clock_test.cc
  codec_test.cc
  history_test.cc
  parallel_test.cc
  radix_sort_test.cc
  recorder_test.cc
  registers_test.cc
  value_test.cc
  formats/edn_test.cc
  formats/file_test.cc
  formats/jepsen_test.cc
  formats/native_test.cc
  formats/peer_logs_test.cc)

plumbline_benchmarks(core recorder_benchmark.cc)
