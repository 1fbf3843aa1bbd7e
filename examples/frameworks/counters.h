// A counter, and a twin of it that can lose an update.

#ifndef EXAMPLES_FRAMEWORKS_COUNTERS_H_
#define EXAMPLES_FRAMEWORKS_COUNTERS_H_

#include <atomic>

struct Counter {
  int Add(int amount) { return count.fetch_add(amount); }

  std::atomic<int> count = 0;
};

struct LossyCounter {
  int Add(int amount) {
    const int old = count.load();
    count.store(old + amount);
    return old;
  }

  std::atomic<int> count = 0;
};

#endif  // EXAMPLES_FRAMEWORKS_COUNTERS_H_
