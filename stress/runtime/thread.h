// One thread of instrumented code: what the rest of the runtime acts through,
// and, in thread_life.cc, its life from set-up to exit.

#ifndef PLUMBLINE_STRESS_RUNTIME_THREAD_H_
#define PLUMBLINE_STRESS_RUNTIME_THREAD_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "plumbline/core/base/random.h"
#include "plumbline/stress/explore/execution.h"
#include "plumbline/stress/memory/races.h"
#include "plumbline/stress/memory/weak_memory.h"
#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/heap.h"
#include "plumbline/stress/runtime/leg_watch.h"
#include "plumbline/stress/runtime/sites.h"
#include "plumbline/stress/runtime/storage.h"

namespace plumbline::internal {

class World;

// From which version of the Rules on a function's calls are steps.
enum class Since : std::uint8_t {
  kVersion1,
  kVersion1InProgram,  // From a shared library, only in version 2.
  kVersion2,
};

// A step that a thread is about to take.
struct Intent {
  Cell cell;
  const volatile void* address;
  std::uint32_t size;  // Of what it shares with other steps.
  AccessKind kind;
  const char* verb = nullptr;                // Null for an atomic.
  const Obstruction* obstruction = nullptr;  // If it can block.
  std::uint32_t operand = 0;
};

// Blocks for as long as `blocks()` is true.
template <typename Condition>
class WaitWhile : public Obstruction {
 public:
  explicit WaitWhile(Condition blocks, bool of_the_harness = false)
      : blocks_(blocks), of_the_harness_(of_the_harness) {}

  bool Blocks() const override { return blocks_(); }
  std::vector<int> Holders() const override { return {}; }
  bool IsOfTheHarness() const override { return of_the_harness_; }

 private:
  Condition blocks_;
  bool of_the_harness_;
};

// What starts afresh in each schedule.
struct ThreadState {
  // The instrumented function that it is in, and where that called the runtime.
  std::uint32_t frame = Sites::kRoot;
  std::uint32_t frames_too_many = 0;
  std::uintptr_t caller = 0;

  bool is_weak = false;  // See Rules.
  // Weak memory needs that, even if no race is to be reported.
  bool checks_races = false;
  // The constructor and the destructor run alone, unless the code has started a
  // thread: they take no steps, and are ordered with all else.
  bool alone = false;
  bool started = false;
  bool ended = false;
  bool watched = false;   // See unseen.h.
  bool has_legs = false;  // See leg_watch.h.

  // Of the call of the runtime that it is in.
  bool unusual = false;  // One of the two above, or of the next two, is set.
  bool takes_no_step = false;
  bool from_unseen_code = false;

  // See CanSkip.
  std::uintptr_t private_start = 0;
  std::size_t private_bytes = 0;
  std::size_t read_only_beyond = SIZE_MAX;

  // By annotations.
  int ignores_reads = 0;
  int ignores_writes = 0;
  int ignores_order = 0;
  int may_race = 0;  // Accesses are ignored, and not just as a lock's own.
  int hushed = 0;    // By a test framework; see subject/framework.h.

  static constexpr std::int64_t kFullBreath = 1 << 16;
  std::int64_t breath = kFullBreath;  // The work that is left before it yields.
  std::uint64_t steps_alone = 0;
  std::uint32_t steps = 0;  // But for allocations.
  bool in_call = false;
  int looks_at_clock =
      0;              // In this call, or since it was last woken outside one.
  bool gone = false;  // It has ended, and its stack with it.
  std::optional<Random> noise;
  struct ExitHandler* exit_handlers = nullptr;
};

// Of a thread that the code under test has started.
struct Errand {
  // One of the two is set.
  void* (*routine)(void*) = nullptr;
  int (*c11_routine)(void*) = nullptr;
  void* argument = nullptr;

  bool joinable = true;
  bool over = false;
  void* result = nullptr;
  int joined_by = -1;
};

class Thread final : public ThreadState, private Driver, private AccessHook {
 public:
  // `number` is that of its arena.
  Thread(World& whole, int number, std::span<char> memory);

  // For the world. Each runs on the stack of its part.
  void Reset();
  void Make(int callers);
  void Run(std::uint64_t operations);
  void Destroy();

  // Before it starts a thread.
  void StopBeingAlone() {
    if (alone) Begin(/*by_itself=*/false);
  }
  // As a new thread with the same number.
  void Renew();

  // Does `act` once the scheduler has chosen this thread.
  template <typename Act>
  [[gnu::always_inline]] void Step(const Intent& intent, const Act& act) {
    const bool stepped = AwaitTurn(intent);
    act();
    if (!stepped) return;
    const void* const address = const_cast<const void*>(intent.address);
    execution().AfterAccess(
        kCellTypes[static_cast<int>(intent.cell)].load(address, intent.size));
  }
  // The first half of that. Returns whether it is a step.
  bool AwaitTurn(const Intent& intent);
  void Yield();

  // Ends the schedule if it is a race or a use after free.
  void Check(const volatile void* pointer, std::size_t size, Touch touch);
  // The same but for races. Returns whether they are to be looked for.
  bool Admit(std::uintptr_t address, Touch touch) const {
    if (heap_.IsFreed(address)) [[unlikely]]
      FailOnFreed(address, touch);
    if (!checks_races) return false;
    if (!heap_.IsInABlock(address)) [[unlikely]]
      TestGuesses(address, touch);
    return (Writes(touch) ? ignores_writes : ignores_reads) == 0;
  }
  void CheckFree(std::uintptr_t address, std::size_t size);
  // It sees all that came before the block was freed ([new.delete.dataraces]).
  void Reuse(const void* block) const;

  bool HasOnItsStack(std::uintptr_t address) const {
    return address - stack_start_ < stack_bytes_;
  }

  // Whether a plain access needs no check, by the guesses of world.h.
  [[gnu::always_inline]] bool CanSkip(std::uintptr_t address,
                                      Touch touch) const {
    return address - private_start < private_bytes ||
           (touch == Touch::kRead &&
            address - arenas_start_ >= read_only_beyond);
  }

  // Counts work that takes no step. After very much it yields, since it may be
  // waiting for a plain variable.
  void Work(std::int64_t amount) {
    breath -= amount;
    if (breath < 0) [[unlikely]]
      Breathe();
  }

  // Null where no order is to be noted.
  HappensBefore* order() const {
    return checks_races && ignores_order == 0 ? &races_.order() : nullptr;
  }
  // Null where every atomic is to meet the newest store.
  WeakMemory* weak_memory() const {
    return is_weak && ignores_order == 0 ? &memory_ : nullptr;
  }
  // Makes all stores visible, for a step whose edges are not known.
  [[gnu::noinline]] void SettleMemory() const;
  // As a lock does, through the byte at `object`.
  void Acquire(std::uintptr_t object) const;
  void Release(std::uintptr_t object) const;

  // It learns something of another thread with no edge, as from a relaxed load.
  void NoteAGlimpse() const {
    if (!alone) execution().NoteWeakOrder();
  }

  // One of `count` things, from 0.
  std::size_t Pick(std::size_t count) const;
  // Bits that the schedule fixes, but that no search goes through.
  std::uint64_t Noise();

  // These end the schedule: the first as a violation, the second as an error.
  [[noreturn, gnu::noinline]] void Fail(
      std::string reason, Fault::Kind kind = Fault::Kind::kOther) const;
  [[noreturn]] void Refuse(std::string_view why) const;
  [[noreturn, gnu::noinline]] void FailOnFreed(std::uintptr_t address,
                                               Touch touch) const;

  // Runs `body` as code under test, from the runtime.
  void UnderTest(absl::FunctionRef<void()> body);

  CodePlace Here() const { return {caller, frame}; }
  [[gnu::noinline]] std::string Where() const;
  std::string Name() const { return NameOfActor(execution().actor()); }
  Execution& execution() const { return *host_.execution; }
  // Of the Rules.
  bool in_version_1() const { return execution().rules().version == 1; }

  // For InRuntime.
  void EnterFromAnywhere(Since since);
  void LeaveUnusually();

  World& world;
  Sites& sites;
  const int index;
  Storage storage;
  LegWatch legs{*this};
  Errand errand;
  std::vector<std::pair<pthread_key_t, void*>> specifics;

 private:
  [[gnu::noinline]] bool IsTheHarnesses(const Access& access) const;
  template <typename Body>
  void RunUnderTest(const Body& body);
  [[noreturn]] void EndInAnError(std::string what) const;
  void Breathe();
  void CountWork() {
    host_.work += kFullBreath - std::exchange(breath, kFullBreath);
  }
  [[gnu::noinline]] void TestGuesses(std::uintptr_t address, Touch touch) const;
  void Begin(bool by_itself);
  void SetUp();
  void Play(const std::function<void(Worker& worker)>& part,
            std::uint64_t operations);
  void PassGate(const char* verb, absl::FunctionRef<bool()> shut);
  void LeadThePrefix();
  void LeadTheEnd();
  void RunWithTheObject(std::uint64_t operations);
  void RunErrand();
  void LetGoOfTheObject();
  void Exit();
  void GiveUpTheStack();

  static bool DrawChoice(const double* probability);
  static void BeginCall(const std::string_view* name,
                        const std::span<const Value>* args);
  static void EndCall(const Value* result);

  bool Choose(double probability) override;
  void BeforeCall(std::string_view name, std::span<const Value> args) override;
  void AfterCall(const Value& result) override;
  // A register is seen as the atomic inside it.
  void BeforeAccess(const Access& /*access*/) override {}
  bool Flip(const Access& access, double probability) override;

  Host& host_;
  Heap& heap_;
  RaceDetector& races_;
  WeakMemory& memory_;
  std::shared_ptr<void> set_up_;
  const std::uintptr_t stack_start_;
  const std::size_t stack_bytes_;
  const std::uintptr_t arenas_start_;
};

// Runs the destructors of its thread_local objects and of its keys' values.
void RunExitHandlers(Thread& thread);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_THREAD_H_
