# What the memory model is tested against. It can include nothing of the engine.

plumbline_part(litmus
  SOURCES generator.cc litmus.cc oracle.cc
  HEADERS .
  USES plumbline::core)
add_library(plumbline::litmus ALIAS plumbline_litmus)

plumbline_tests(litmus litmus_test.cc oracle_test.cc)
