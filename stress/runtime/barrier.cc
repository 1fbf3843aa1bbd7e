// POSIX's barriers. Every arrival of a round happens before every departure
// from it (XBD 4.12). As in glibc, the last to arrive is the serial thread.

#include <pthread.h>

#include <climits>
#include <vector>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

// The third field of glibc's.
unsigned SizeOfBarrier(const pthread_barrier_t* barrier) {
  return reinterpret_cast<const unsigned*>(barrier)[2];
}

// Those that wait have done nothing since they arrived.
void JoinArrivals(const Thread& last, const std::vector<int>& others) {
  HappensBefore* const edges = last.order();
  if (edges == nullptr) return;
  for (const int other : others) edges->Follow(last.index, other);
  for (const int other : others) edges->Follow(other, last.index);
}

int WaitAtBarrier(Thread& thread, const pthread_barrier_t* barrier) {
  Waiters& waiters = thread.world.waiters;
  const auto must_wait = [&] {
    thread.Check(barrier, 1, Touch::kAtomicRead);
    const std::vector<int> others = waiters.ThreadsAt(barrier);
    if (others.size() + 1 < SizeOfBarrier(barrier)) return true;
    JoinArrivals(thread, others);
    waiters.Wake(thread, barrier, INT_MAX);
    return false;
  };
  if (!waiters.Join(thread, barrier, Cell::kBarrier, must_wait))
    return PTHREAD_BARRIER_SERIAL_THREAD;
  waiters.AwaitWaking(thread, barrier, Cell::kBarrier, Patience::kEndless);
  return 0;
}

}  // namespace

PLUMBLINE_MODEL(int, pthread_barrier_init,
                (pthread_barrier_t * b, const pthread_barrierattr_t* a,
                 unsigned n),
                (b, a, n),
                (Renew(thread, b), original_pthread_barrier_init(b, a, n)))
PLUMBLINE_MODEL(int, pthread_barrier_destroy, (pthread_barrier_t * b), (b),
                (Renew(thread, b), 0))
PLUMBLINE_MODEL(int, pthread_barrier_wait, (pthread_barrier_t * b), (b),
                WaitAtBarrier(thread, b))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
