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
    system_limits.cc
    text.cc
    tsc.cc
    type_name.cc
    value.cc
    formats/blocks.cc
    formats/convert.cc
    formats/csv.cc
    formats/csv_rows.cc
    formats/decode.cc
    formats/edn.cc
    formats/fastlin.cc
    formats/file.cc
    formats/format_table.cc
    formats/formats.cc
    formats/history_folder.cc
    formats/history_text.cc
    formats/jepsen.cc
    formats/jepsen_edn.cc
    formats/jepsen_json.cc
    formats/jepsen_log.cc
    formats/jepsen_writer.cc
    formats/json.cc
    formats/json_fault.cc
    formats/native_block.cc
    formats/native_reader.cc
    formats/native_writer.cc
    formats/padded_text.cc
    formats/place.cc
    formats/recovery.cc
    formats/trace.cc
    formats/violin.cc
  PUBLIC absl::status absl::statusor absl::strings Threads::Threads
  PRIVATE absl::cleanup absl::flat_hash_map absl::flat_hash_set absl::hash
    simdjson::simdjson ZLIB::ZLIB zstd::libzstd_shared)
plumbline_expose_folder(plumbline_core)

plumbline_tests(core
  clock_test.cc
  codec_test.cc
  history_test.cc
  parallel_test.cc
  radix_sort_test.cc
  recorder_test.cc
  registers_test.cc
  system_limits_test.cc
  value_test.cc
  formats/edn_test.cc
  formats/file_test.cc
  formats/jepsen_test.cc
  formats/native_test.cc
  formats/peer_logs_test.cc)

plumbline_benchmarks(core recorder_benchmark.cc)
