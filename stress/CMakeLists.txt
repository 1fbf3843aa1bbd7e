plumbline_library(stress
  SOURCES
    cross_check.cc
    delays.cc
    give_way.cc
    round_gate.cc
    stress.cc
  PUBLIC plumbline::checkers plumbline::core)
plumbline_expose_folder(plumbline_stress)

plumbline_tests(stress stress_test.cc)

add_subdirectory(catalog)
