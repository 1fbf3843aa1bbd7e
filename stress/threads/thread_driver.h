// The harness behind a Worker on a real thread, for one part of one round.

#ifndef PLUMBLINE_STRESS_THREADS_THREAD_DRIVER_H_
#define PLUMBLINE_STRESS_THREADS_THREAD_DRIVER_H_

#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>

#include "plumbline/core/base/random.h"
#include "plumbline/stress/threads/delays.h"
#include "plumbline/stress/threads/journal.h"
#include "plumbline/stress/threads/lifeguard.h"
#include "plumbline/stress/threads/waiting_room.h"
#include "plumbline/stress/threads/watchdog.h"
#include "plumbline/stress/worker.h"

namespace plumbline::internal {

class ThreadDriver : public Driver {
 public:
  // What the threads of a run share. Either pointer may be null.
  struct Run {
    Watchdog& watchdog;
    Lifeguard& lifeguard;
    Journal* journal;
    WaitingRoom* room;
    const std::atomic<bool>& has_thrown;
  };

  ThreadDriver(const Run& run, Delays& delays, std::uint64_t seed, int process,
               const ThreadLog& log)
      : run_(run),
        delays_(delays),
        choices_(seed),
        process_(process),
        log_(log) {}

  bool Choose(double probability) override {
    return choices_.Chance(probability);
  }

  void BeforeCall(std::string_view name, std::span<const Value> args) override {
    NoteProgress();
    delays_.MaybeDelay();
    run_.lifeguard.ParkIfHalted();
    if (run_.journal != nullptr) run_.journal->NoteCall(process_, name, args);
    if (run_.room != nullptr) run_.room->NoteCall(process_, name, args);
  }

  bool ReleasesStuckCalls() const override { return true; }

  bool AwaitStuckCalls(bool has_role) override {
    NoteProgress();
    return run_.room->AwaitNeed(process_, has_role, [this] {
      run_.lifeguard.ParkIfHalted();
      return run_.has_thrown.load(std::memory_order_relaxed);
    });
  }

  bool Admits(std::string_view name, std::span<const Value> args) override {
    return run_.room->Admits(process_, name, args);
  }

  void NoteProgress() {
    run_.watchdog.Beat(process_);
    if (run_.journal != nullptr) run_.journal->NoteReturn(process_, log_);
    if (run_.room != nullptr) run_.room->NoteReturn(process_, log_);
  }

 private:
  const Run run_;
  Delays& delays_;
  Random choices_;
  const int process_;
  const ThreadLog& log_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_THREAD_DRIVER_H_
