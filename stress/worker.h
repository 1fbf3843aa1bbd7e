// One thread's part in one round, as a workload sees it.

#ifndef PLUMBLINE_STRESS_WORKER_H_
#define PLUMBLINE_STRESS_WORKER_H_

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "plumbline/core/random.h"
#include "plumbline/core/recorder.h"
#include "plumbline/stress/delays.h"

namespace plumbline {
namespace internal {
class StressRun;
}  // namespace internal

class Worker {
 public:
  // From 0.
  int process() const { return process_; }

  // How many calls this thread is to make.
  std::uint64_t operations() const { return operations_; }

  // True with `probability`, by the run's seed.
  bool Chance(double probability) { return choices_.Chance(probability); }

  // Makes and records one call, perhaps after a delay. See ThreadLog::Record.
  template <Recordable Body>
  auto Call(std::string_view name, std::initializer_list<Value> args,
            Body&& body) {
    delays_.MaybeDelay();
    return log_.Record(name, args, std::forward<Body>(body));
  }

 private:
  friend class internal::StressRun;

  Worker(int process, std::uint64_t operations, std::uint64_t seed,
         ThreadLog& log, internal::Delays& delays)
      : process_(process),
        operations_(operations),
        choices_(seed),
        log_(log),
        delays_(delays) {}

  int process_;
  std::uint64_t operations_;
  internal::Random choices_;
  ThreadLog& log_;
  internal::Delays& delays_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_WORKER_H_
