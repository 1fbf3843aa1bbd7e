// A thread's life from set-up to exit: as the maker or the destroyer of the
// object, as a caller, or as one that the code under test has started.

#include <exception>

#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/thread.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

constexpr std::uint64_t kCallsAlone = 1000;

// Of the caller's.
[[gnu::noinline]] const char* BottomOfThisFrame() {
  return static_cast<const char*>(__builtin_dwarf_cfa());
}

// Within a catch block. What was thrown is in the heap of the code under test.
std::string CaughtInWords() {
  try {
    throw;
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return CaughtTypeName();
  }
}

}  // namespace

void Thread::Reset() {
  static_cast<ThreadState&>(*this) = {};
  legs.Act();
  storage.Restore();
  specifics.clear();
  std::construct_at(&set_up_);  // What it held is gone with the heap.
}

void Thread::Renew() {
  const std::uint32_t steps_so_far = steps;
  Reset();
  steps = steps_so_far;
}

void Thread::Begin(bool by_itself) {
  alone = by_itself;
  is_weak = !alone && execution().rules().weak;
  watched = !alone && world.unseen_watch.has_value();
  checks_races = is_weak || watched || (!alone && host_.venue.races);
  has_legs = !alone && host_.legs != nullptr;
  if (has_legs) legs.Restart();
  unusual = watched || has_legs || from_unseen_code;
  const bool guesses = host_.may_guess;
  private_start = stack_start_;
  private_bytes = !checks_races || (guesses && world.guesses.stacks_are_private)
                      ? stack_bytes_
                      : 0;
  read_only_beyond =
      guesses && world.guesses.outside_is_read_only ? Heap::kBytes : SIZE_MAX;
  if (!in_version_1()) current_process.hook = this;
}

template <typename Body>
[[gnu::always_inline]] inline void Thread::RunUnderTest(const Body& body) {
  try {
    const char* const outer = std::exchange(legs.top, BottomOfThisFrame());
    under_test = this;
    if (unusual) LeaveUnusually();
    if (host_.legs != nullptr) PlumblineWipe(kWipedForACall);
    ClearKeptRegisters();
    body();
    under_test = nullptr;
    legs.top = outer;
    legs.Act();
    CountWork();
  } catch (...) {
    under_test = nullptr;
    if (index >= execution().callers() && index != Heap::kDestroyersArena)
      Fail(
          Concat("crash: ", Name(), " ends in an exception: ", CaughtInWords()),
          Fault::Kind::kCrash);
    EndInAnError(CaughtInWords());
  }
}

void Thread::UnderTest(absl::FunctionRef<void()> body) { RunUnderTest(body); }

void Thread::SetUp() {
  const Target& target = host_.venue.target;
  if (target.set_up_thread)
    UnderTest([&] { set_up_ = target.set_up_thread(); });
}

void Thread::Make(int callers) {
  Begin(/*by_itself=*/true);
  // Until something is freed, no access of the constructor can be at fault.
  private_start = 0;
  private_bytes = SIZE_MAX;
  SetUp();
  UnderTest([&] { world.workload = host_.venue.target.fresh(callers); });
}

// A thread of its own does it, since the others may use the object as they
// exit.
void Thread::Destroy() {
  Begin(/*by_itself=*/true);
  LetGoOfTheObject();
}

void Thread::LetGoOfTheObject() {
  SetUp();
  UnderTest([this] { const Workload last = std::move(world.workload); });
  Exit();
}

void Thread::Run(std::uint64_t operations) {
  if (index >= execution().callers()) return RunErrand();
  if (execution().has_spare_threads()) return RunWithTheObject(operations);
  const Workload& workload = world.workload;
  Begin(/*by_itself=*/false);
  started = true;
  if (index != 0) SetUp();
  if (workload.before && index == 0) LeadThePrefix();
  if (workload.before && index != 0)
    PassGate("pass", [this] { return !world.prefix_done; });
  Play(workload.run, operations);
  const bool joins = workload.after || workload.broken_invariant;
  if (joins && index == 0) LeadTheEnd();
  Exit();
  // The gate orders this with the join.
  if (joins && index != 0) PassGate("end at", [] { return false; });
  ended = true;
}

// The object's own threads may run at any time, so its constructor and its
// destructor take steps too. Thread 0 runs both, the second as a new thread.
void Thread::RunWithTheObject(std::uint64_t operations) {
  if (index == 0) Make(execution().callers());
  Begin(/*by_itself=*/false);
  started = true;
  if (index == 0) {
    LeadThePrefix();
  } else {
    PassGate("pass", [this] { return !world.prefix_done; });
    SetUp();
  }
  if (operations > 0) Play(world.workload.run, operations);
  if (index == 0) LeadTheEnd();
  Exit();
  if (index == 0) {
    Renew();
    Begin(/*by_itself=*/false);
    LetGoOfTheObject();
  } else {
    PassGate("end at", [] { return false; });
  }
  GiveUpTheStack();
  ended = true;
}

void Thread::RunErrand() {
  const auto step = [this](AccessKind kind, const char* verb, bool ends) {
    caller = 0;
    Step({Cell::kThread, &errand.over, 1, kind, verb, nullptr,
          static_cast<std::uint32_t>(index)},
         [&] { errand.over = ends; });
  };
  Begin(/*by_itself=*/false);
  step(AccessKind::kRead, "begin", /*ends=*/false);
  UnderTest([this] {
    errand.result = errand.routine != nullptr
                        ? errand.routine(errand.argument)
                        : PointerTo(errand.c11_routine(errand.argument));
  });
  Exit();
  step(AccessKind::kWrite, "end", /*ends=*/true);
  GiveUpTheStack();
}

// Its locals and thread_locals end as a block does that is freed.
void Thread::GiveUpTheStack() {
  gone = true;
  caller = 0;
  if (checks_races && private_bytes == 0)
    races_.Free(index, stack_start_, stack_bytes_, Here());
}

void Thread::LeadThePrefix() {
  if (world.workload.before) Play(world.workload.before, kCallsAlone);
  for (int other = 1; checks_races && other < execution().callers(); ++other)
    races_.order().Follow(other, 0);
  PassGate("open", [] { return false; });
  world.prefix_done = true;
}

void Thread::LeadTheEnd() {
  const Workload& workload = world.workload;
  const int threads = execution().callers();
  PassGate("join at", [this, threads] {
    for (int other = 1; other < threads; ++other) {
      if (world.thread(other).started && !world.thread(other).ended)
        return true;
    }
    return false;
  });
  for (int other = 1; checks_races && other < threads; ++other)
    races_.order().Follow(0, other);
  world.callers_joined = true;
  if (workload.after) Play(workload.after, 2 * kCallsAlone);
  if (!workload.broken_invariant) return;
  std::optional<std::string> broken;
  UnderTest([&] { broken = workload.broken_invariant(execution().history()); });
  if (broken.has_value())
    Fail(BrokenInvariantReason(*broken), Fault::Kind::kInvariant);
}

void Thread::Exit() {
  if (set_up_ != nullptr) UnderTest([this] { set_up_.reset(); });
  if (exit_handlers != nullptr || !specifics.empty()) RunExitHandlers(*this);
}

inline void Thread::Play(const std::function<void(Worker& worker)>& part,
                         std::uint64_t operations) {
  Worker worker(index, operations, *this, nullptr);
  RunUnderTest([&] { part(worker); });
}

void Thread::PassGate(const char* verb, absl::FunctionRef<bool()> shut) {
  if (execution().callers() == 1 && execution().has_spare_threads()) return;
  caller = 0;
  const WaitWhile gate(shut, /*of_the_harness=*/true);
  Step({Cell::kGate, &world.prefix_done, 1, AccessKind::kReadModifyWrite, verb,
        &gate},
       [] {});
}

}  // namespace plumbline::internal
