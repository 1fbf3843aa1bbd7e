plumbline_part(memory
  SOURCES happens_before.cc races.cc shadow.cc
  HEADERS .)

plumbline_tests(memory OVER stress races_test.cc)
