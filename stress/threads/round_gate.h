// Where the threads of a stress run meet between rounds.

#ifndef PLUMBLINE_STRESS_THREADS_ROUND_GATE_H_
#define PLUMBLINE_STRESS_THREADS_ROUND_GATE_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <utility>

namespace plumbline::internal {

class RoundGate {
 public:
  // The last thread to arrive runs `between_rounds` while the others wait.
  RoundGate(int threads, std::function<void()> between_rounds);

  // Returns in all threads together, once all have called it.
  void Pass();

 private:
  void AwaitOpening(std::uint64_t round);
  void AwaitEveryone(std::uint64_t round);

  const std::uint64_t threads_;
  // Whether a thread that spins keeps another from running.
  const bool crowded_;
  const std::function<void()> between_rounds_;

  // These count over all rounds, so none is ever reset.
  std::atomic<std::uint64_t> arrivals_ = 0;
  std::atomic<std::uint64_t> rounds_opened_ = 0;
  std::atomic<std::uint64_t> awake_ = 0;

  std::mutex mutex_;
  std::condition_variable opened_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_ROUND_GATE_H_
