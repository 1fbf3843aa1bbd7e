plumbline_library(catalog
  SOURCES
    catalog.cc
    consensus_entries.cc
    tas_entries.cc
    measure/coin_claims.cc
    measure/figure5.cc
    measure/measure.cc
    measure/student.cc
    measure/tas_claims.cc
    measure/trial.cc
  PUBLIC plumbline::stress
  PRIVATE plumbline::objects)

plumbline_tests(catalog catalog_test.cc measure/measure_test.cc measure/student_test.cc)
plumbline_benchmarks(catalog explore_benchmark.cc)
plumbline_fuzzer(schedule catalog testing/schedule_fuzzer.cc)
