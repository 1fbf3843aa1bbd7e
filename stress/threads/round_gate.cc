#include "plumbline/stress/threads/round_gate.h"

#include "plumbline/core/base/cores.h"
#include "plumbline/stress/threads/give_way.h"

namespace plumbline::internal {

RoundGate::RoundGate(int threads, std::function<void()> between_rounds)
    : threads_(threads),
      crowded_(threads_ > CoreCount()),
      between_rounds_(std::move(between_rounds)) {}

void RoundGate::Pass() {
  const std::uint64_t arrival = arrivals_++;
  const std::uint64_t round = arrival / threads_ + 1;
  if (arrival + 1 == round * threads_) {
    between_rounds_();
    {
      const std::lock_guard lock(mutex_);
      rounds_opened_ = round;
    }
    opened_.notify_all();
  } else {
    AwaitOpening(round);
  }
  AwaitEveryone(round);
}

// Most waits are shorter than a sleep and a wake-up; a long check is not.
void RoundGate::AwaitOpening(std::uint64_t round) {
  constexpr int kYieldsBeforeSleep = 50;
  const auto is_open = [this, round] { return rounds_opened_ >= round; };
  for (int i = 0; i < kYieldsBeforeSleep && !MachineIsBusy(); ++i) {
    if (is_open()) return;
    GiveWay();
  }
  std::unique_lock lock(mutex_);
  opened_.wait(lock, is_open);
}

// Waking takes longer than a short round, so the first thread up would finish
// alone if it did not wait for the others. On a busy machine that wait is a
// time slice long, and more rounds are worth more than a common start.
void RoundGate::AwaitEveryone(std::uint64_t round) {
  constexpr int kSpinsBeforeYield = 2000;
  ++awake_;
  for (std::uint64_t turn = 0; awake_ < round * threads_; ++turn) {
    if (crowded_ || turn >= kSpinsBeforeYield) {
      if (MachineIsBusy()) return;
      GiveWay();
    } else {
      Relax();
    }
  }
}

}  // namespace plumbline::internal
