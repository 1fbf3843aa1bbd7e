plumbline_library(catalog
  SOURCES catalog.cc
  PUBLIC plumbline::stress
  PRIVATE plumbline::objects)

plumbline_tests(catalog catalog_test.cc)
