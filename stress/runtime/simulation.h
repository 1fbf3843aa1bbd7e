// The process that runs one schedule. Its threads are real, so thread_local is
// too, but each runs only when the scheduler hands it the baton.

#ifndef PLUMBLINE_STRESS_RUNTIME_SIMULATION_H_
#define PLUMBLINE_STRESS_RUNTIME_SIMULATION_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "plumbline/stress/runtime/arena.h"
#include "plumbline/stress/runtime/channel.h"
#include "plumbline/stress/runtime/races.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

class Simulation;

// An access that a thread is about to make.
struct Intent {
  CellKind cell;
  const volatile void* address;
  AccessKind access;
  const char* verb;  // Null for an atomic.
  std::function<std::uint64_t()> value;
  // If it can block: nothing when it may go, else the threads that it waits
  // for.
  std::function<std::optional<std::uint32_t>()> obstacle{};
};

class SimulatedThread : private Driver {
 public:
  static constexpr std::size_t kMostFrames = 256;

  SimulatedThread(Simulation& whole, int number)
      : simulation(whole), index(number), arena(number) {}

  // Runs `act` once the scheduler chooses this thread.
  void Step(const Intent& intent, const std::function<void()>& act);

  // Ends the schedule if it is a race or a use after free.
  void Check(const Touch& touch);

  bool Choose(double probability) override;

  // These end the schedule: the first as a violation, the second as an error.
  [[noreturn]] void Fault(const MemoryFault& fault);
  [[noreturn]] void Refuse(const std::string& why);

  Site Here() const;

  Simulation& simulation;
  const int index;
  Arena arena;
  // The instrumented calls that it is in. Plain data: see InRuntime.
  std::uintptr_t frames[kMostFrames] = {};
  std::size_t depth = 0;
  std::uintptr_t caller = 0;  // Of the runtime.

 private:
  friend class Simulation;

  void Run();
  void Play(const std::function<void(Worker& worker)>& part,
            std::uint64_t operations);
  void PassGate(const char* verb, const std::function<bool()>& open);
  void End();
  void Post(const Event& event, std::string_view text = "");
  void PostValue(Event::Kind kind, const Value& value);
  void BeforeCall(std::string_view name, std::span<const Value> args) override;
  void AfterCall(const Value& result) override;

  const Intent* intent_ = nullptr;
  bool started_ = false;
  bool ended_ = false;
  OpIndex open_call_ = 0;
};

// Set while the thread runs the code under test.
inline constinit thread_local SimulatedThread* under_test = nullptr;

// Marks a scope as the runtime's own. The linker may give the runtime an
// instrumented copy of any inline function, std::exchange too, so nothing of
// the kind may be called before this has been made.
class InRuntime {
 public:
  [[gnu::always_inline]] explicit InRuntime(const void* caller)
      : thread(under_test) {
    if (thread == nullptr) return;
    under_test = nullptr;
    thread->caller = reinterpret_cast<std::uintptr_t>(caller);
  }
  InRuntime(const InRuntime&) = delete;
  InRuntime& operator=(const InRuntime&) = delete;
  [[gnu::always_inline]] ~InRuntime() { under_test = thread; }

  SimulatedThread* const thread;  // Null unless code under test has called.
};

class Simulation {
 public:
  // The state of a mutex, condition variable or futex, whose own bytes are
  // unused.
  struct Lock {
    int owner = -1;
    int depth = 0;
    std::vector<int> sharers;  // Or waiters.
  };

  // In the new process. The scheduler kills it when it has seen enough.
  [[noreturn]] static void Run(Channel& channel, const Target& target,
                               int threads, bool races);

  RaceDetector races;
  std::map<const volatile void*, Lock> locks;
  std::int64_t nanoseconds =
      0;  // Of the clocks, which only sleeps and looks move.

 private:
  friend class SimulatedThread;

  Simulation(Channel& channel, const Target& target)
      : channel_(channel), target_(target) {}
  void Start(int threads);

  Channel& channel_;
  const Target& target_;
  std::deque<SimulatedThread> threads_;
  Workload workload_;
  bool constructed_ = false;  // Until then thread 0 runs alone, unscheduled.
  bool prefix_done_ = false;
  History history_;  // For the invariants.
  Stamp stamp_ = 0;
};

inline std::uintptr_t AddressOf(const volatile void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_SIMULATION_H_
