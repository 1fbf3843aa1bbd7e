#include "my_queue.h"
#include "plumbline/stress/expect.h"

TEST(MyQueueTest, IsLinearizable) {
  plumbline::Subject<MyQueue> queue("queue");
  queue.Op("push", [](MyQueue& q, int item) { q.Push(item); });
  queue.Op("pop", [](MyQueue& q) { return q.TryPop(); });
  EXPECT_LINEARIZABLE(queue);
}
