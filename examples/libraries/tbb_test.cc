#include <oneapi/tbb/concurrent_hash_map.h>
#include <oneapi/tbb/concurrent_priority_queue.h>
#include <oneapi/tbb/concurrent_queue.h>

#include "support.h"

template <typename T>
void ExpectContainer(const char* model) {
  plumbline::Subject<T> subject(model);
  subject.Op("push", [](T& t, int item) { t.push(item); });
  subject.Op("pop", Taking<T>([](T& t, int& item) { return t.try_pop(item); }));
  subject.Drain("pop");
  EXPECT_LINEARIZABLE(subject);
}

TEST(TbbTest, Queue) { ExpectContainer<tbb::concurrent_queue<int>>("queue"); }

TEST(TbbTest, PriorityQueue) {
  ExpectContainer<tbb::concurrent_priority_queue<int>>("priority-queue");
}

TEST(TbbTest, BoundedQueue) {
  using Queue = tbb::concurrent_bounded_queue<int>;
  plumbline::Subject<Queue> queue("queue", [] {
    auto made = std::make_unique<Queue>();
    made->set_capacity(2);
    return made;
  });
  queue.Capacity(2);
  queue.Op("push", [](Queue& q, int item) { q.push(item); }).Blocks();
  queue
      .Op("pop",
          [](Queue& q) {
            int item = 0;
            q.pop(item);
            return item;
          })
      .Blocks();
  EXPECT_LINEARIZABLE(queue, Briefly());
}

TEST(TbbTest, HashMap) {
  using Table = tbb::concurrent_hash_map<int, int>;
  plumbline::Subject<Table, Map> table;
  table.KeyedByFirstArgument();
  table.Op(
      "insert",
      [](Table& t, int key, int value) { return t.insert({key, value}); },
      Insert, Keys(), plumbline::Unique());
  table.Op(
      "erase", [](Table& t, int key) { return t.erase(key); }, Erase, Keys());
  table.Op(
      "find",
      [](Table& t, int key) {
        Table::const_accessor found;
        return t.find(found, key) ? std::optional(found->second) : std::nullopt;
      },
      Find, Keys());
  EXPECT_LINEARIZABLE(table);
}
