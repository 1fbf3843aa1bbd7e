// Runs a workload one shared access at a time, in whatever order it is told.
//
// A *step* is one thread's access and the local code up to its next, coin flips
// included. A call starts in the step of its first access and returns in that
// of its last. These are the tightest intervals, so a history that can fail at
// all fails with them. Not so under weak memory, where a return makes stores
// visible to later calls: there each call and each return is a step.

#ifndef PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_
#define PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <tuple>
#include <vector>

#include "plumbline/core/access.h"
#include "plumbline/core/history.h"
#include "plumbline/stress/explore/fiber.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/explore/spin_watch.h"
#include "plumbline/stress/memory/store_choice.h"

namespace plumbline::internal {

// Decides all in a schedule but the order of its steps.
class Luck {
 public:
  enum class Use : std::uint8_t {
    kCoin,    // Of the object.
    kChoice,  // Of the workload.
    kPick,    // Of the host: whom to wake, which block to hand out.
    kNoise,   // A pick with too many like it to search.
  };

  virtual ~Luck() = default;

  // `probability` is strictly between 0 and 1. Must not throw.
  virtual bool Draw(int thread, Use use, double probability) = 0;

  // The *liberties* that C++ may take, in the step that is running. The first
  // gives an option that `choice` allows, or none for the newest store. The
  // second is for a weak compare-exchange, or a wait that may end unwoken.
  virtual std::optional<std::size_t> ChooseStore(const Execution& /*execution*/,
                                                 StoreChoice& /*choice*/) {
    return std::nullopt;
  }
  virtual bool IsSpurious(const Execution& /*execution*/) { return false; }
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
  int registers_made = 0;
  std::vector<std::uint64_t> recalled;  // See Register::LastWritten.
  // A bit for each class of size: of the blocks that it allocated, and of those
  // that it freed for another to get.
  std::uint64_t allocated = 0;
  std::uint64_t freed = 0;
  bool annotates = false;  // It has an edge that no access shows.
  bool gives_way = false;  // See Execution::GiveWay.
  int started = -1;        // The thread, if it started one.

  // Of an atomic in instrumented code. A compare-exchange that fails has its
  // second order, and writes nothing.
  std::memory_order order = std::memory_order_seq_cst;
  bool wrote = false;
  // Set if it passed over the newest store to its cell. A load then read an old
  // value, and a store took an earlier place in the modification order. Steps
  // count from 1, and 0 stands for the value that the cell started with.
  struct Lag {
    std::uint64_t follows;  // The store that it read, or comes just after.
    std::uint64_t missed;   // The next one.
  };
  std::optional<Lag> lag;
  // A weak compare-exchange failed, or a wait ended, for no reason.
  bool spurious = false;
  // Whether it is an access that weak memory lets choose, and then the step of
  // the store that it read or came after.
  bool chooses_a_store = false;
  std::uint32_t source = 0;
};

// A thread, and for how many steps at most it is to go on.
struct Turn {
  int thread = 0;
  std::uint64_t steps = 0;
};

class Director {
 public:
  virtual ~Director() = default;

  // One of no steps ends Execution::Run. It may be asked on any thread's stack.
  virtual Turn NextTurn(const Execution& execution) = 0;
};

// Of all executions so far.
struct ExecutionCounts {
  std::uint64_t steps = 0;
  std::uint64_t accesses_in_calls = 0;
  std::uint64_t longest_call = 0;
  bool anyone_waited = false;
  bool weak_orders = false;    // Whether any access was less than seq_cst.
  int spare_threads_used = 0;  // In any one of them.
};

// A host has one at a time.
class Execution final : public AccessHook, public Driver {
 public:
  // A thread, as a scheduler may see it.
  struct ThreadView {
    enum class Status : std::uint8_t { kRunnable, kWaits, kFinished, kCrashed };

    bool alive() const {
      return status == Status::kRunnable || status == Status::kWaits;
    }

    // Whether it cannot take its next step. It is then waiting.
    bool blocked() const {
      return alive() && !at_call && access.obstruction != nullptr &&
             access.obstruction->Blocks();
    }
    bool can_step() const { return alive() && !blocked(); }

    Status status = Status::kFinished;
    bool left_behind = false;  // It counts as finished, but had a step to take.
    // Its next step starts this call, or returns, or else makes this access.
    bool at_call = false;
    bool at_return = false;
    std::string_view call_name;
    std::span<const Value> call_args;
    Access access;

    std::uint32_t steps = 0;
    std::uint64_t calls_completed = 0;
    std::uint64_t steps_in_call = 0;  // Since its latest call started.
    SpinWatch spin;
  };

  // `host` must outlive it. The venue's spare threads come after the callers.
  Execution(Host& host, int callers);
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;
  ~Execution() override;

  // Drops what was running, makes a fresh object, and runs each caller up to
  // its first step. `luck` must last as long as steps are taken.
  void Start(std::span<const std::uint64_t> operations, Luck& luck);

  // For a thread that can step, spinning or not. The record lasts until the
  // next step. These throw what the workload throws.
  const StepRecord& Step(int thread);
  // Up to `most` steps of one thread, but none after runnable() has changed.
  void Burst(int thread, std::uint64_t most);
  // Such bursts, one after another, with no return to the caller between them.
  void Run(Director& director);
  void Crash(int thread);

  // Destroys the object, if every thread has run to its end.
  void Close();

  Host& host() const { return host_; }
  bool instrumented() const { return instrumented_; }
  int threads() const { return static_cast<int>(threads_.size()); }
  int callers() const { return callers_; }
  bool has_spare_threads() const { return threads() > callers_; }
  const StepRecord& last_step() const { return record_; }
  const ThreadView& thread(int index) const { return threads_[index]; }

  // The living threads, in no order: those that are blocked or spin on values
  // that nobody has changed, and the others.
  std::span<const int> waiting() const { return waiting_; }
  std::span<const int> runnable() const { return runnable_; }
  bool done() const { return runnable_.empty() && waiting_.empty(); }

  // Changes whenever runnable() does.
  std::uint64_t roster_version() const { return roster_version_; }

  // Step s has the stamps 2s and 2s + 1, counting moves from 1.
  const History& history() const { return history_; }
  // Notes in its header the callers that are left as still waiting, if all are
  // in calls that may wait. Returns whether they are.
  bool NoteWaitingCalls();
  void ForgetWaitingCalls();
  bool has_waiting_calls() const { return has_waiting_calls_; }
  const Schedule& schedule() const { return schedule_; }
  // Set if the object failed by itself, which ends every thread.
  const std::optional<Fault>& fault() const { return fault_; }
  int crashes() const { return crashes_; }
  std::uint64_t steps_since_return() const { return steps_since_return_; }

  const ExecutionCounts& counts() const { return counts_; }
  // All the work behind those, in the time of a usual step. For budgets.
  std::uint64_t effort() const { return counts_.steps + host_.work / 8; }
  void ResetCounts();

  // These hold from the next Start on. See SpinWatch::patience.
  void SetPatience(std::size_t turns);
  Rules& rules() { return schedule_.rules; }

  // Whether a hang is called sooner, since it is to be confirmed later; see
  // hang.h.
  bool hasty = false;
  // If not, a sampler runs only interleavings, even where the venue is weak.
  bool may_lag = true;

  // Told of each register as it is made.
  std::function<void(const void* address, const CellType& type)> on_create;
  // Runs on the thread's own stack, just before the access of this step.
  std::uint64_t breakpoint = 0;
  std::function<void()> on_breakpoint;
  // For a stored schedule: whether it has this access as the actor's next step.
  std::function<bool(const Access& access)> expects;
  // Runs whenever the schedule or the history has grown.
  std::function<void()> on_change;

  // The rest is for the host, on the stack of the code under test.

  // A thread, or one of those that Host names.
  int actor() const { return actor_; }
  StepRecord& step() { return record_; }
  // Of the step that is running.
  Origin origin() const {
    return {static_cast<std::uint32_t>(schedule_.moves.size()), running_->steps,
            actor_};
  }

  void BeforeAccess(const Access& access) override;
  // Without it, a step shows the value that its cell has at its end.
  void AfterAccess(std::uint64_t value) {
    record_.after = value;
    after_is_known_ = true;
  }
  bool Flip(const Access& access, double probability) override;
  void OnCreate(const void* address, const CellType& type) override;
  void OnRecall(std::uint64_t bits) override;
  bool Choose(double probability) override;
  void BeforeCall(std::string_view name, std::span<const Value> args) override;
  void AfterCall(const Value& result) override;
  bool Draw(Luck::Use use, double probability);
  std::optional<std::size_t> ChooseStore(StoreChoice& choice);
  bool IsSpurious();
  void NoteWeakOrder() { counts_.weak_orders = true; }
  // Makes a spare thread runnable. Its first access will not wait for a turn,
  // and must not block.
  void Spawn(int index);
  // The thread is about to sleep. One that polls for work would otherwise keep
  // the others from making any.
  void GiveWay() {
    if (!has_spare_threads()) return;
    burst_left_ = 0;
    record_.gives_way = true;
  }

  // These end the execution where it stands, unwinding nothing. The second has
  // the scheduler throw.
  [[noreturn]] void Fail(Fault fault);
  [[noreturn]] void Interrupt(std::exception_ptr exception);

 private:
  struct Thread : ThreadView {
    std::optional<Fiber> fiber;
    bool mid_workload = false;
    bool call_just_started = false;
    bool in_call = false;
    OpIndex open_call = 0;
    std::size_t place = 0;  // In runnable_ or waiting_.
  };

  void Beat();
  void Changed() const {
    if (on_change) [[unlikely]]
      on_change();
  }
  void BeginTurn(Turn turn);
  void BeginStep(int thread);
  void EndStep();
  void Resume(int who);
  void SwitchTo(int who);
  void PassOn();
  int NextToStart() const;
  void RunWorkload();
  void RunErrand();
  // Returns false if the execution was dropped meanwhile.
  bool Park();
  void BreakIfAsked() const;
  void SetStatus(int index, ThreadView::Status status);
  void UpdateWaiting();
  void UpdateBlocked();
  void FinishThoseLeft();
  void Drop();

  Host& host_;
  const bool instrumented_;
  const int callers_;
  std::vector<Thread> threads_;
  Fiber scheduler_;
  Fiber stagehand_;  // The maker and the destroyer.
  Fiber* fiber_ = &scheduler_;
  int actor_ = Host::kScheduler;
  Thread* running_ = nullptr;  // If the actor is a thread.
  Luck* luck_ = nullptr;
  Director* director_ = nullptr;

  std::vector<int> runnable_;
  std::vector<int> waiting_;
  std::uint64_t roster_version_ = 0;

  std::uint64_t burst_left_ = 0;
  bool starting_ = false;
  bool mid_step_ = false;
  bool after_is_known_ = false;
  bool any_may_block_ = false;
  bool has_object_ = false;
  bool has_waiting_calls_ = false;
  bool cut_short_ = false;  // By Fail or Interrupt.
  StepRecord record_;
  History history_;
  Schedule schedule_;
  int crashes_ = 0;
  std::uint64_t steps_since_return_ = 0;
  int steps_after_callers_ = 0;
  std::optional<Fault> fault_;
  ExecutionCounts counts_;

  std::exception_ptr exception_;
  bool dropping_ = false;
  int grace_steps_ = 0;
  Random grace_coins_{0};
};

// Part of the file format: changing it would make saved schedules misfit.
char CheckCharacter(const Access& access, std::uint64_t value_after);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_EXECUTION_H_
