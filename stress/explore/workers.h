// Runs a job that needs a host: in forked workers if the venue is isolated, and
// else on the calling thread. Either way its results come back as messages.

#ifndef PLUMBLINE_STRESS_EXPLORE_WORKERS_H_
#define PLUMBLINE_STRESS_EXPLORE_WORKERS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "plumbline/stress/explore/host.h"

namespace plumbline::internal {

inline constexpr int kMaxWorkers = 256;

// A worker has ended before its job.
struct Death {
  std::string how;  // "dies of SIGKILL".
  // Its pulse at the end.
  std::uint64_t task;
  std::uint64_t beats;
  bool under_test;
};

// The violation, if that is the object's fault, and the start of its reason.
CheckResult ResultOfDeath(const Death& death, const Venue& venue);
inline constexpr std::string_view kDeathReason = "crash: the process ";

struct Job {
  // Returns whether more is wanted.
  using Send = absl::FunctionRef<bool(const std::string& message)>;

  // In each worker. It must change nothing that was made before it began, since
  // a host may put all that back.
  std::function<void(Host& host, Send send)> run;

  // In the caller's process. Once one returns false, the workers are killed.
  std::function<bool(std::string_view message)> receive;
  std::function<bool(const Death& death)> mourn = [](const Death&) {
    return true;
  };

  int workers = 1;
  bool quiet = false;  // What the workers print is dropped.
};

// Fails if a worker cannot start, or `run` throws.
absl::Status RunJob(const Venue& venue, const Job& job);

// For `target` on its registers, or as instrumented code. PLUMBLINE_WORKERS
// overrides the number of workers, which is that of the cores, and
// PLUMBLINE_MEMORY `memory`.
absl::StatusOr<Venue> VenueFor(const Target& target, const CheckOptions& check,
                               bool instrumented,
                               const std::string& memory = "weak");

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_WORKERS_H_
