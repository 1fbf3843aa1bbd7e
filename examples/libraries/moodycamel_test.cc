#include <concurrentqueue/concurrentqueue.h>

#include "support.h"

using Queue = moodycamel::ConcurrentQueue<int>;

auto Pop() {
  return Taking<Queue>([](Queue& q, int& item) { return q.try_dequeue(item); });
}

// As its README says: items of different producers come out in no set order.
TEST(MoodycamelTest, IsNotLinearizable) {
  plumbline::Subject<Queue> queue("queue");
  queue.Op("push", [](Queue& q, int item) { return q.enqueue(item); });
  queue.Op("pop", Pop());
  ExpectViolation(queue);
}

TEST(MoodycamelTest, KeepsTheOrderOfOneProducer) {
  plumbline::Subject<Queue> queue("queue");
  queue.Op("push", [](Queue& q, int item) { return q.enqueue(item); })
      .Role("producer");
  queue.Op("pop", Pop()).MayFailSpuriously();
  EXPECT_LINEARIZABLE(queue);
}
