// Schedules of instrumented code: three threads that each push and pop, with
// races and the history checked in each. scripts/bench sets it beside Relacy.
//
//   unmodified_benchmark stack|xenium SCHEDULES
//
// It prints the seconds of the whole run, and the most memory that a worker
// had.

#include <sys/resource.h>

#include <array>
#include <atomic>
#include <cassert>
#include <chrono>
#include <iostream>
#include <optional>
#include <string_view>

#if __has_include(<xenium/michael_scott_queue.hpp>)
#include <xenium/michael_scott_queue.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#define PLUMBLINE_HAS_XENIUM
#endif

#include "absl/strings/numbers.h"
#include "plumbline/stress/subject.h"

namespace {

using plumbline::Caller;

// As in scripts/benchmarks/relacy_stack.cc. Nodes are freed only at the end.
class TreiberStack {
 public:
  TreiberStack() = default;
  TreiberStack(const TreiberStack&) = delete;
  TreiberStack& operator=(const TreiberStack&) = delete;
  ~TreiberStack() {
    for (const Node* node : popped_) delete node;
  }

  void Push(int item) {
    Node* const node = new Node{item, nullptr};
    Node* top = top_.load(std::memory_order_relaxed);
    do {
      node->next = top;
    } while (!top_.compare_exchange_weak(top, node, std::memory_order_release,
                                         std::memory_order_relaxed));
  }

  std::optional<int> Pop(int thread) {
    Node* top = top_.load(std::memory_order_acquire);
    while (top != nullptr && !top_.compare_exchange_weak(
                                 top, top->next, std::memory_order_acquire)) {
    }
    popped_[thread] = top;
    return top != nullptr ? std::optional(top->item) : std::nullopt;
  }

 private:
  struct Node {
    int item;
    Node* next;
  };

  std::atomic<Node*> top_ = nullptr;
  std::array<Node*, 3> popped_{};
};

template <typename Object>
plumbline::TestReport PushAndPop(plumbline::Subject<Object> subject,
                                 std::uint64_t schedules) {
  subject.Script([](Caller& me) {
    me.Call("push");
    me.Call("pop");
  });
  return subject.Run(
      {.threads = 3, .seed = 1, .strategy = "random", .schedules = schedules});
}

plumbline::TestReport Run(std::string_view object, std::uint64_t schedules) {
  if (object == "stack") {
    plumbline::Subject<TreiberStack> stack("stack");
    stack.Op("push", [](TreiberStack& s, int item) { s.Push(item); });
    stack.Op("pop",
             [](TreiberStack& s, Caller& me) { return s.Pop(me.index()); });
    return PushAndPop(stack, schedules);
  }
#ifdef PLUMBLINE_HAS_XENIUM
  if (object == "xenium") {
    using Queue = xenium::michael_scott_queue<
        int, xenium::policy::reclaimer<xenium::reclamation::hazard_pointer<>>>;
    plumbline::Subject<Queue> queue("queue");
    queue.Op("push", [](Queue& q, int item) { q.push(item); });
    queue.Op("pop", [](Queue& q) {
      int item = 0;
      return q.try_pop(item) ? std::optional(item) : std::nullopt;
    });
    return PushAndPop(queue, schedules);
  }
#endif
  return {.text = "the objects are stack and, if it is installed, xenium\n"};
}

}  // namespace

int main(int argc, char** argv) try {
  std::uint64_t schedules = 0;
  if (argc != 3 || !absl::SimpleAtoi(argv[2], &schedules)) {
    std::cerr << "usage: unmodified_benchmark stack|xenium SCHEDULES\n";
    return 2;
  }
  const auto start = std::chrono::steady_clock::now();
  const plumbline::TestReport report = Run(argv[1], schedules);
  const std::chrono::duration<double> spent =
      std::chrono::steady_clock::now() - start;
  if (!report.passed() || report.schedules != schedules) {
    std::cerr << report.text;
    return 1;
  }
  rusage workers{};
  getrusage(RUSAGE_CHILDREN, &workers);
  std::cout << spent.count() << ' ' << workers.ru_maxrss * 1024 << '\n';
} catch (const std::exception& exception) {
  std::cerr << exception.what() << '\n';
  return 2;
}
