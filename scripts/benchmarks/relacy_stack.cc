// The stack and the scenario of stress/runtime/unmodified_benchmark.cc, for
// Relacy's random scheduler. Relacy needs C++14 and -fno-sized-deallocation.
//
//   relacy_stack ITERATIONS
//
// It prints the seconds of the run.

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <sstream>

// It redefines `new` and much else, and so comes last.
#include <relacy/relacy.hpp>

namespace {

struct Node {
  rl::var<int> item;
  rl::var<Node*> next;
};

struct TreiberStack : rl::test_suite<TreiberStack, 3> {
  void before() { top($).store(nullptr, rl::mo_relaxed); }

  void thread(unsigned index) {
    Node* const node = new Node;
    node->item($) = static_cast<int>(index);
    Node* seen = top($).load(rl::mo_relaxed);
    do {
      node->next($) = seen;
    } while (!top($).compare_exchange_weak(seen, node, rl::mo_release,
                                           rl::mo_relaxed));

    seen = top($).load(rl::mo_acquire);
    while (seen != nullptr &&
           !top($).compare_exchange_weak(seen, seen->next($), rl::mo_acquire,
                                         rl::mo_acquire)) {
    }
    RL_ASSERT(seen != nullptr && seen->item($) < 3);
    popped[index] = seen;
  }

  void after() {
    for (Node* node : popped) delete node;
  }

  rl::atomic<Node*> top;
  Node* popped[3];
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::ostringstream unwanted;
  rl::test_params parameters;
  parameters.iteration_count = std::strtoull(argv[1], nullptr, 10);
  parameters.output_stream = parameters.progress_stream = &unwanted;
  const auto start = std::chrono::steady_clock::now();
  if (!rl::simulate<TreiberStack>(parameters)) return 1;
  std::printf("%f\n", std::chrono::duration<double>(
                          std::chrono::steady_clock::now() - start)
                          .count());
}
