plumbline_part(threads
  SOURCES
    black_box.cc
    cross_check.cc
    delays.cc
    give_way.cc
    halt.cc
    heap_locks.cc
    interrupter.cc
    isolation.cc
    journal.cc
    lifeguard.cc
    round_gate.cc
    stress.cc
    waiting_room.cc
  HEADERS . ../stress.h
  USES plumbline_workload absl::function_ref)

plumbline_tests(threads OVER stress destructor_test.cc isolation_test.cc
  rescue_test.cc stress_test.cc)
