plumbline_library(objects
  SOURCES
    consensus/counter.cc
    consensus/multivalued.cc
    consensus/race.cc
    tas/ratrace.cc
    tas/sift.cc
    tas/tournament.cc
    tas/tromp_vitanyi.cc
  PUBLIC plumbline::core)
plumbline_expose_folder(plumbline_objects)

plumbline_tests(objects
  broken/broken_test.cc
  consensus/consensus_test.cc
  tas/tas_test.cc)
