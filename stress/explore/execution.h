// Runs a workload one shared access at a time, in whatever order it is told.
//
// A *step* is one thread's access and the local code up to its next, coin flips
// included. A call starts in the step of its first access and returns in that
// of its last. These are the tightest intervals, so a history that can fail at
// all fails with them.

#ifndef PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_
#define PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "plumbline/core/access.h"
#include "plumbline/core/history.h"
#include "plumbline/stress/explore/fiber.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/explore/spin_watch.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

// Decides the object's coins and the workload's choices.
class Luck {
 public:
  enum class Use : std::uint8_t { kCoin, kChoice };

  virtual ~Luck() = default;

  // `probability` is strictly between 0 and 1. Must not throw.
  virtual bool Draw(int thread, Use use, double probability) = 0;
};

class SeededLuck : public Luck {
 public:
  explicit SeededLuck(Random& random) : random_(random) {}
  bool Draw(int /*thread*/, Use /*use*/, double probability) override {
    return random_.Chance(probability);
  }

 private:
  Random& random_;
};

// What happened in a step.
struct StepRecord {
  bool accessed() const { return access.address != nullptr; }

  int thread = 0;
  Access access;  // None if a call made none.
  std::uint64_t before = 0;
  std::uint64_t after = 0;
  std::optional<OpIndex> called;
  std::optional<OpIndex> returned;
  int flips = 0;
  std::vector<std::uint64_t> recalled;  // See Register::LastWritten.
};

// One may run at a time on a thread, between its Start and the next.
class Execution : private AccessHook, private Driver {
 public:
  // A thread, as a scheduler may see it.
  struct ThreadView {
    enum class Status : std::uint8_t {
      kRunnable,
      kWaiting,
      kFinished,
      kCrashed
    };

    bool alive() const {
      return status == Status::kRunnable || status == Status::kWaiting;
    }

    // Whether it cannot take its next step. It is then waiting.
    bool blocked() const {
      return alive() && !at_call && access.obstruction != nullptr &&
             access.obstruction->Blocks();
    }
    bool can_step() const { return alive() && !blocked(); }

    Status status = Status::kFinished;
    // Its next step starts this call, or else makes this access.
    bool at_call = false;
    std::string_view call_name;
    std::span<const Value> call_args;
    Access access;

    std::uint64_t calls_completed = 0;
    std::uint64_t steps_in_call = 0;  // Since its latest call started.
    SpinWatch spin;
  };

  // `target` must outlive it.
  Execution(const Target& target, int threads);
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;
  ~Execution() override;

  // Drops what was running, makes a fresh object, and runs each thread up to
  // its first step. `luck` must last as long as steps are taken.
  void Start(std::span<const std::uint64_t> operations, Luck& luck);

  // For a thread that can step, spinning or not. The record lasts until the
  // next step. Throws what the workload throws.
  const StepRecord& Step(int thread);
  void Crash(int thread);

  // Up to `most` steps of one thread, but none after runnable() has changed.
  // Far cheaper than as many Steps, since it stays on the thread's stack.
  void Burst(int thread, std::uint64_t most);

  bool isolated() const { return target_.isolated; }
  int threads() const { return static_cast<int>(threads_.size()); }
  const ThreadView& thread(int index) const { return threads_[index]; }

  // The living threads, in no order: those that spin on values that nobody has
  // changed, and the others.
  std::span<const int> waiting() const { return waiting_; }
  std::span<const int> runnable() const { return runnable_; }
  bool done() const { return runnable_.empty() && waiting_.empty(); }

  // Changes whenever runnable() does.
  std::uint64_t roster_version() const { return roster_version_; }

  // Step s has the stamps 2s and 2s + 1, counting moves from 1.
  const History& history() const { return history_; }
  const Schedule& schedule() const { return schedule_; }
  // Set if the object failed by itself, which ends every thread.
  const std::optional<std::string>& fault() const { return fault_; }
  int crashes() const { return crashes_; }
  std::uint64_t steps_since_return() const { return steps_since_return_; }

  // Over all executions so far.
  std::uint64_t total_steps() const { return total_steps_; }
  // The same in the time of a usual step, for budgets.
  std::uint64_t effort() const {
    return isolated() ? 40 * total_steps_ + 6000 * starts_ : total_steps_;
  }
  std::uint64_t accesses_in_calls() const { return accesses_in_calls_; }
  std::uint64_t longest_call() const { return longest_call_; }
  bool anyone_waited() const { return anyone_waited_; }

  // See SpinWatch::patience.
  void SetPatience(std::size_t turns);

  // Told of each register as it is made.
  std::function<void(const void* address, const CellType& type)> on_create;
  // Runs on the thread's own stack, just before the access of this step.
  std::uint64_t breakpoint = 0;
  std::function<void()> on_breakpoint;

 private:
  struct Thread : ThreadView {
    std::optional<Fiber> fiber;
    bool mid_workload = false;
    bool call_just_started = false;
    bool in_call = false;
    OpIndex open_call = 0;
    std::size_t place = 0;  // In runnable_ or waiting_.
  };

  void BeforeAccess(const Access& access) override;
  bool Flip(const Access& access, double probability) override;
  void OnCreate(const void* address, const CellType& type) override;
  void OnRecall(std::uint64_t bits) override;
  bool Choose(double probability) override;
  void BeforeCall(std::string_view name, std::span<const Value> args) override;
  void AfterCall(const Value& result) override;

  void BeginStep(int thread);
  void EndStep();
  bool ContinueBurst();
  void RunWorkload();
  void Resume(int thread);
  // Returns false if the execution was dropped meanwhile.
  bool Park();
  bool Draw(Luck::Use use, double probability);
  void BreakIfAsked() const;
  void SetStatus(int index, ThreadView::Status status);
  void UpdateWaiting();
  void UpdateBlocked();
  void Drop();

  const Target& target_;
  std::vector<Thread> threads_;
  Workload workload_;
  Luck* luck_ = nullptr;
  Thread* running_ = nullptr;
  int running_index_ = 0;

  std::vector<int> runnable_;
  std::vector<int> waiting_;
  std::uint64_t roster_version_ = 0;

  std::uint64_t burst_left_ = 0;
  bool mid_step_ = false;
  StepRecord record_;
  History history_;
  Schedule schedule_;
  int crashes_ = 0;
  std::uint64_t steps_since_return_ = 0;
  std::optional<std::string> fault_;
  std::uint64_t starts_ = 0;
  std::uint64_t accesses_in_calls_ = 0;
  std::uint64_t total_steps_ = 0;
  std::uint64_t longest_call_ = 0;
  bool anyone_waited_ = false;

  std::exception_ptr exception_;
  bool dropping_ = false;
  int grace_steps_ = 0;
  Random grace_coins_{0};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_
