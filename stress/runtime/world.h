// The host of instrumented code: all that its threads share, and the return to
// one and the same start before each schedule.

#ifndef PLUMBLINE_STRESS_RUNTIME_WORLD_H_
#define PLUMBLINE_STRESS_RUNTIME_WORLD_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/memory/call_edges.h"
#include "plumbline/stress/memory/races.h"
#include "plumbline/stress/memory/weak_memory.h"
#include "plumbline/stress/runtime/clock.h"
#include "plumbline/stress/runtime/heap.h"
#include "plumbline/stress/runtime/hidden_atomics.h"
#include "plumbline/stress/runtime/lock.h"
#include "plumbline/stress/runtime/modules.h"
#include "plumbline/stress/runtime/names.h"
#include "plumbline/stress/runtime/plain_assembly.h"
#include "plumbline/stress/runtime/reordering.h"
#include "plumbline/stress/runtime/sites.h"
#include "plumbline/stress/runtime/snapshot.h"
#include "plumbline/stress/runtime/storage.h"
#include "plumbline/stress/runtime/suppressions.h"
#include "plumbline/stress/runtime/symbols.h"
#include "plumbline/stress/runtime/thread.h"
#include "plumbline/stress/runtime/trail.h"
#include "plumbline/stress/runtime/unseen.h"
#include "plumbline/stress/runtime/waiters.h"

namespace plumbline::internal {

using AddressRange = std::pair<std::uintptr_t, std::size_t>;

class World final : public Host {
 public:
  // Without a snapshot, as under a debugger, it can run only one schedule.
  World(const Venue& where, Pulse& signs, std::unique_ptr<Snapshot> snapshot);

  // In a worker: runs `job` on a stack and storage of its own, which leaves all
  // the memory that the process had before free to be put back.
  [[noreturn]] void RunApart(absl::FunctionRef<void(Host&)> job);

  std::span<char> StackOf(int who) override;
  void Prepare(Execution& next) override;
  void Enter(int who) override { pointer_.Set(*storage_of_[who - kDestroyer]); }
  void MakeObject(int callers) override {
    if (!execution->has_spare_threads()) thread(0).Make(callers);
  }
  void RunThread(int index, std::uint64_t operations) override {
    thread(index).Run(operations);
  }
  void DestroyObject() override;
  void LeakObject() override { leaked_ = true; }
  void RunBriefly(absl::FunctionRef<void()> job) override;
  bool Absorb(const Mishap& mishap) override;
  Fault Describe(const Mishap& mishap, int who) override;
  void WatchUnseenCode(Doubts doubts) override {
    unseen_watch.emplace(*this, doubts);
  }
  std::vector<std::string> HiddenAtomicsRun(bool with_fences) override {
    return hidden_atomics.Places(with_fences);
  }

  bool IsFromBeforeTheRun(const Access& access) const override;
  Namer* namer() override { return names.get(); }
  CallEdges* call_edges() override { return &calls; }
  std::uint64_t DigestOfSite(std::uint32_t site) override;
  Coverage Covered() override { return trail.SoFar(); }

  Thread& thread(int index) const { return *threads_[index]; }

  // "stack.h:12": the innermost line that is not the standard library's.
  std::string Locate(std::uint32_t site);
  std::string Locate(CodePlace place) {
    return Locate(sites.Child(place.frame, place.address));
  }
  // "; the place is node#2.value", or nothing.
  std::string PlaceClause(std::uintptr_t address, bool whole = false) const {
    return names != nullptr ? names->PlaceClause(address, whole) : "";
  }
  // Whether it is worth unwinding the stack, to find who called a library.
  bool NeedsExactPlaces() const {
    return names_places || !suppressions_.empty();
  }

  // Most plain accesses are to the thread's own stack and thread_locals, or
  // read what was made before the test. They cannot race as long as these hold,
  // and so are not checked. See Host::may_guess.
  struct Guesses {
    bool stacks_are_private = true;
    bool outside_is_read_only = true;
  } guesses;
  void GiveUp(bool& guess) const {
    if (may_guess && std::exchange(guess, false))
      execution->Interrupt(std::make_exception_ptr(WrongGuess()));
  }

  const Modules modules;
  Symbols symbols{modules, pulse.under_test};
  Sites sites;
  Trail trail{sites};
  Heap heap;
  RaceDetector races;
  WeakMemory memory{races};
  CallEdges calls{races.order(), memory};
  Reordering reordering;
  Locks locks;
  Waiters waiters;
  SimulatedClock clock;
  std::optional<UnseenWatch> unseen_watch;
  HiddenAtomics hidden_atomics{*this};
  UntoldRaces untold_races{*this};  // Of threads that are watched.
  std::unique_ptr<Names> names;     // Of this schedule, with `names_places`.

  Workload workload;
  bool prefix_done = false;
  bool callers_joined = false;  // By thread 0.
  int spare_threads_used = 0;
  // Ranges in which annotations allow races.
  std::vector<AddressRange> benign;

 private:
  void OnRace(const Race& race);

  Suppressions suppressions_;
  SpinProbe spin_probe_{*this};
  const std::unique_ptr<Snapshot> snapshot_;
  std::vector<std::unique_ptr<Thread>> threads_;
  std::unique_ptr<Thread> destroyer_;
  Storage own_storage_;
  std::vector<Storage*> storage_of_;  // From kDestroyer up.
  ThreadPointer pointer_;
  int first_free_descriptor_ = 0;
  std::uint64_t schedules_ = 0;
  bool leaked_ = false;
  bool ran_briefly_ = false;
  bool interrupted_the_runtime_ = false;  // The latest signal.
};

// For an annotation outside any schedule.
void AllowRacesForGood(std::uintptr_t start, std::size_t size);

// " reads", " writes" or " frees".
const char* VerbOf(Touch touch);

// While a job runs. A process has one at a time.
inline constinit World* the_world = nullptr;

// See host_instrumented_code.
void HostInstrumentedCode(const Venue& venue, Pulse& pulse,
                          absl::FunctionRef<void(Host&)> job);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_WORLD_H_
