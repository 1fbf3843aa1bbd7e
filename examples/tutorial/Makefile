# The tutorial with Make and pkg-config. With Clang:
#   make CXX=clang++ INSTRUMENT=plumbline-instrument-clang

INSTRUMENT = plumbline-instrument

all: check_stack check_forecast

check_stack: PACKAGE = plumbline
check_forecast: PACKAGE = $(INSTRUMENT)

check_%: check_%.cc
	$(CXX) -std=c++20 $(CXXFLAGS) $< -o $@ $(shell pkg-config --cflags --libs $(PACKAGE))

check: all
	./check_stack fixed
	./check_forecast fixed
	./check_forecast buggy | grep 'is release and the load'

.PHONY: all check
