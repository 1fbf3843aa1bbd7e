#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

#include "support.h"

template <typename T>
void ExpectUnbounded(const char* model) {
  plumbline::Subject<T> subject(model, [] { return T(/*spare nodes=*/2); });
  subject.Op("push", [](T& t, int item) { return t.push(item); });
  subject.Op("pop", Taking<T>([](T& t, int& item) { return t.pop(item); }));
  subject.Drain("pop");
  EXPECT_LINEARIZABLE(subject, {.suppressions = KNOWN_RACES});
}

TEST(BoostTest, Queue) {
  ExpectUnbounded<boost::lockfree::queue<int>>("queue");
}
TEST(BoostTest, Stack) {
  ExpectUnbounded<boost::lockfree::stack<int>>("stack");
}

TEST(BoostTest, SpscQueue) {
  using Ring = boost::lockfree::spsc_queue<int, boost::lockfree::capacity<2>>;
  plumbline::Subject<Ring> ring("queue");
  ring.Capacity(2);
  ring.Op("push", [](Ring& r, int item) { return r.push(item); })
      .Role("producer");
  ring.Op("pop", Taking<Ring>([](Ring& r, int& item) { return r.pop(item); }))
      .Role("consumer");
  EXPECT_LINEARIZABLE(ring, {.operations = 100'000});
}
