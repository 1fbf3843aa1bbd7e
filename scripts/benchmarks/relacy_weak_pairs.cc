// The structures and scenarios of examples/gallery/weak_pairs.cc, for Relacy's
// random scheduler. Relacy has no specifications, so each test asserts that the
// results are those of some order of its calls.
//
//   relacy_weak_pairs NAME fault|fix FIRST_ITERATION ITERATIONS
//
// It prints the iterations up to the first failure, or 0 if there is none.

#include <cstdio>
#include <cstdlib>
#include <cstring>

// It redefines `new` and much else, and so comes last.
#include <relacy/relacy.hpp>

namespace {

using rl::mo_acquire;
using rl::mo_relaxed;
using rl::mo_release;
using rl::mo_seq_cst;

constexpr int kNothing = -1;

template <bool kFixed>
struct Seqlock : rl::test_suite<Seqlock<kFixed>, 2> {
  void before() {
    sequence($).store(0, mo_relaxed);
    x($).store(0, mo_relaxed);
    y($).store(0, mo_relaxed);
  }

  void thread(unsigned index) { index == 0 ? Write(1) : Read(); }

  void Write(int value) {
    const unsigned seen = sequence($).load(mo_relaxed);
    sequence($).store(seen + 1, mo_relaxed);
    if (kFixed) rl::atomic_thread_fence(mo_release, $);
    x($).store(value, mo_relaxed);
    y($).store(value, mo_relaxed);
    sequence($).store(seen + 2, mo_release);
  }

  void Read() {
    while (true) {
      const unsigned first = sequence($).load(mo_acquire);
      const int seen_x = x($).load(mo_relaxed);
      const int seen_y = y($).load(mo_relaxed);
      if (kFixed) rl::atomic_thread_fence(mo_acquire, $);
      const unsigned second = sequence($).load(mo_relaxed);
      if (first != second || first % 2 != 0) continue;
      RL_ASSERT(seen_x == seen_y);
      return;
    }
  }

  rl::atomic<unsigned> sequence;
  rl::atomic<int> x;
  rl::atomic<int> y;
};

template <bool kFences, bool kReleasesRing>
class StealingDeque {
 public:
  // With its first ring full.
  void Start() {
    for (int i = 0; i < 3; ++i) {
      rings_[i].size = 2 << i;
      for (int j = 0; j < rings_[i].size; ++j)
        rings_[i].Slot(j)($).store(0, mo_relaxed);
    }
    ring_($).store(rings_, mo_relaxed);
    top_($).store(0, mo_relaxed);
    bottom_($).store(0, mo_relaxed);
    Push(1);
    Push(2);
  }

  void Push(int item) {
    const int bottom = bottom_($).load(mo_relaxed);
    const int top = top_($).load(mo_acquire);
    Ring* ring = ring_($).load(mo_relaxed);
    if (bottom - top == ring->size) ring = Grow(ring, top, bottom);
    ring->Slot(bottom)($).store(item, mo_relaxed);
    rl::atomic_thread_fence(mo_release, $);
    bottom_($).store(bottom + 1, mo_relaxed);
  }

  int Take() {
    const int last = bottom_($).load(mo_relaxed) - 1;
    Ring* const ring = ring_($).load(mo_relaxed);
    bottom_($).store(last, mo_relaxed);
    if (kFences) rl::atomic_thread_fence(mo_seq_cst, $);
    const int top = top_($).load(mo_relaxed);
    if (top >= last) {
      const bool won = top == last && Claim(top);
      bottom_($).store(last + 1, mo_relaxed);
      if (!won) return kNothing;
    }
    return ring->Slot(last)($).load(mo_relaxed);
  }

  int Steal() {
    while (true) {
      const int top = top_($).load(mo_acquire);
      rl::atomic_thread_fence(mo_seq_cst, $);
      if (top >= bottom_($).load(mo_acquire)) return kNothing;
      Ring* const ring = ring_($).load(mo_acquire);
      const int item = ring->Slot(top)($).load(mo_relaxed);
      if (Claim(top)) return item;
    }
  }

 private:
  struct Ring {
    rl::atomic<int>& Slot(int index) { return slots[index % size]; }

    int size;
    rl::atomic<int> slots[8];
  };

  bool Claim(int top) {
    return top_($).compare_exchange_strong(top, top + 1, mo_seq_cst,
                                           mo_relaxed);
  }

  Ring* Grow(Ring* full, int top, int bottom) {
    Ring* const larger = full + 1;
    for (int i = top; i < bottom; ++i) {
      const int item = full->Slot(i)($).load(mo_relaxed);
      larger->Slot(i)($).store(item, mo_relaxed);
    }
    ring_($).store(larger, kReleasesRing ? mo_release : mo_relaxed);
    return larger;
  }

  Ring rings_[3];
  rl::atomic<Ring*> ring_;
  rl::atomic<int> top_;
  rl::atomic<int> bottom_;
};

template <bool kFixed>
struct EmptiedDeque : rl::test_suite<EmptiedDeque<kFixed>, 2> {
  void before() { deque.Start(); }

  void thread(unsigned index) {
    if (index == 0) {
      taken = deque.Take();
    } else {
      first = deque.Steal();
      second = deque.Steal();
    }
  }

  void after() {
    RL_ASSERT(first == 1 && ((taken == 2 && second == kNothing) ||
                             (taken == kNothing && second == 2)));
  }

  StealingDeque<kFixed, true> deque;
  int taken;
  int first;
  int second;
};

template <bool kFixed>
struct GrownDeque : rl::test_suite<GrownDeque<kFixed>, 2> {
  void before() { deque.Start(); }

  void thread(unsigned index) {
    if (index == 0) return deque.Push(3);
    const int stolen = deque.Steal();
    RL_ASSERT(stolen == 1);
  }

  StealingDeque<true, kFixed> deque;
};

template <bool kFixed>
struct JobRing : rl::test_suite<JobRing<kFixed>, 3> {
  static constexpr unsigned kCapacity = 2;

  void before() {
    for (rl::atomic<int>& job : jobs) job($).store(0, mo_relaxed);
    head($).store(0, mo_relaxed);
    tail($).store(0, mo_relaxed);
  }

  void thread(unsigned index) {
    if (index == 0) {
      const bool pushed = Push(1);
      RL_ASSERT(pushed);
    } else {
      popped[index - 1] = Pop();
    }
  }

  void after() {
    for (const int job : popped) RL_ASSERT(job == 1 || job == kNothing);
    RL_ASSERT(popped[0] == kNothing || popped[1] == kNothing);
  }

  bool Push(int job) {
    const unsigned end = tail($).load(mo_relaxed);
    if (end - head($).load(mo_acquire) == kCapacity) return false;
    jobs[end % kCapacity]($).store(job, mo_relaxed);
    tail($).store(end + 1, mo_release);
    return true;
  }

  int Pop() {
    while (true) {
      unsigned start = head($).load(kFixed ? mo_acquire : mo_relaxed);
      if (start == tail($).load(mo_acquire)) return kNothing;
      const int job = jobs[start % kCapacity]($).load(mo_relaxed);
      if (head($).compare_exchange_weak(start, start + 1, mo_release,
                                        mo_relaxed))
        return job;
    }
  }

  rl::atomic<int> jobs[kCapacity];
  rl::atomic<unsigned> head;
  rl::atomic<unsigned> tail;
  int popped[2];
};

template <bool kFixed>
struct Doorbell : rl::test_suite<Doorbell<kFixed>, 2> {
  void before() {
    rung($).store(false, mo_relaxed);
    sleeping($).store(false, mo_relaxed);
  }

  void thread(unsigned index) { index == 0 ? Ring() : Wait(); }

  void Ring() {
    rung($).store(true, kFixed ? mo_seq_cst : mo_release);
    if (!sleeping($).load(kFixed ? mo_seq_cst : mo_acquire)) return;
    mutex.lock($);
    bell.notify_one($);
    mutex.unlock($);
  }

  void Wait() {
    mutex.lock($);
    sleeping($).store(true, kFixed ? mo_seq_cst : mo_release);
    while (!rung($).load(kFixed ? mo_seq_cst : mo_acquire)) bell.wait(mutex, $);
    mutex.unlock($);
  }

  rl::mutex mutex;
  rl::condition_variable bell;
  rl::atomic<bool> rung;
  rl::atomic<bool> sleeping;
};

template <bool kFixed>
struct Mailbox : rl::test_suite<Mailbox<kFixed>, 2> {
  void before() {
    letter($).store(0, mo_relaxed);
    posted($).store(false, mo_relaxed);
  }

  void thread(unsigned index) {
    if (index == 0) {
      letter($).store(1, mo_relaxed);
      posted($).store(true, kFixed ? mo_release : mo_relaxed);
    } else if (posted($).load(mo_acquire)) {
      const int seen = letter($).load(mo_relaxed);
      RL_ASSERT(seen == 1);
    }
  }

  rl::atomic<int> letter;
  rl::atomic<bool> posted;
};

template <bool kFixed>
struct DekkerTickets : rl::test_suite<DekkerTickets<kFixed>, 2> {
  void before() {
    for (rl::atomic<bool>& flag : entering) flag($).store(false, mo_relaxed);
    next($) = 0;
  }

  void thread(unsigned side) {
    entering[side]($).store(true, kFixed ? mo_seq_cst : mo_release);
    if (!entering[1 - side]($).load(kFixed ? mo_seq_cst : mo_acquire)) {
      tickets[side] = next($);
      next($) = tickets[side] + 1;
    }
    entering[side]($).store(false, mo_release);
  }

  void after() {
    RL_ASSERT(tickets[0] == kNothing || tickets[0] != tickets[1]);
  }

  rl::atomic<bool> entering[2];
  rl::var<int> next;
  int tickets[2] = {kNothing, kNothing};
};

struct Pair {
  const char* name;
  rl::simulate_f fault;
  rl::simulate_f fix;
  rl::test_result_e failure;  // Any other is a mistake in this file.
};

template <template <bool> class Test>
constexpr Pair PairOf(
    const char* name,
    rl::test_result_e failure = rl::test_result_user_assert_failed) {
  return {name, rl::simulate<Test<false>>, rl::simulate<Test<true>>, failure};
}

constexpr Pair kPairs[] = {
    PairOf<Seqlock>("seqlock"),
    PairOf<EmptiedDeque>("deque_fence"),
    PairOf<GrownDeque>("deque_growth"),
    PairOf<JobRing>("stale_index"),
    PairOf<Doorbell>("skipped_wake_up", rl::test_result_deadlock),
    PairOf<Mailbox>("mailbox"),
    PairOf<DekkerTickets>("dekker", rl::test_result_data_race)};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const unsigned long long first = std::strtoull(argv[3], nullptr, 10);
  // A standard stream would grow through the `new` that Relacy simulates.
  rl::ostringstream account;
  rl::test_params parameters;
  parameters.initial_state = argv[3];
  // Relacy takes this for the number of the last iteration.
  parameters.iteration_count = first + std::strtoull(argv[4], nullptr, 10) - 1;
  parameters.output_stream = parameters.progress_stream = &account;
  for (const Pair& pair : kPairs) {
    if (std::strcmp(pair.name, argv[1]) != 0) continue;
    const bool fixed = std::strcmp(argv[2], "fix") == 0;
    const bool passed = (fixed ? pair.fix : pair.fault)(parameters);
    if (!passed && parameters.test_result != pair.failure) {
      std::fputs(account.str().c_str(), stderr);
      return 1;
    }
    std::printf("%llu\n", passed ? 0 : parameters.stop_iteration - first + 1);
    return 0;
  }
  return 2;
}
