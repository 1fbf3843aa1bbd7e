// With no framework: plain_main [lossy]

#include "counters.h"
#include "plumbline/stress/subject.h"

template <typename Type>
plumbline::TestReport Test() {
  plumbline::Subject<Type> counter("counter");
  counter.Op("fetch_add", [](Type& c, int amount) { return c.Add(amount); });
  return counter.Run({.strategy = "random", .schedules = 1000});
}

int main(int argc, char** /*argv*/) {
  return plumbline::Conclude(argc > 1 ? Test<LossyCounter>() : Test<Counter>());
}
