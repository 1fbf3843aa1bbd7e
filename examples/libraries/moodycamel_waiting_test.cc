#include <concurrentqueue/blockingconcurrentqueue.h>
#include <readerwriterqueue/readerwritercircularbuffer.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include "support.h"

template <typename Queue>
int AwaitAnItem(Queue& queue) {
  int item = 0;
  queue.wait_dequeue(item);
  return item;
}

TEST(MoodycamelWaitingTest, BlockingConcurrentQueue) {
  using Queue = moodycamel::BlockingConcurrentQueue<int>;
  plumbline::Subject<Queue> queue("producer-queue");
  queue.Op("push", [](Queue& q, int item) { return q.enqueue(item); });
  queue.Op("pop", AwaitAnItem<Queue>).Blocks();
  EXPECT_LINEARIZABLE(queue, Briefly());
}

TEST(MoodycamelWaitingTest, BlockingReaderWriterQueue) {
  using Queue = moodycamel::BlockingReaderWriterQueue<int>;
  plumbline::Subject<Queue> queue("queue", [] { return Queue(/*size=*/1); });
  queue.Op("push", [](Queue& q, int item) { return q.enqueue(item); })
      .Role("producer");
  queue.Op("pop", AwaitAnItem<Queue>).Blocks().Role("consumer");
  EXPECT_LINEARIZABLE(queue, Briefly());
}

TEST(MoodycamelWaitingTest, BlockingReaderWriterCircularBuffer) {
  using Ring = moodycamel::BlockingReaderWriterCircularBuffer<int>;
  plumbline::Subject<Ring> ring("queue", [] { return Ring(/*capacity=*/2); });
  ring.Capacity(2);
  ring.Op("push", [](Ring& r, int item) { r.wait_enqueue(item); })
      .Blocks()
      .Role("producer");
  ring.Op("pop", AwaitAnItem<Ring>).Blocks().Role("consumer");
  EXPECT_LINEARIZABLE(ring, Briefly());
}
