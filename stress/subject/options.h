// How a Subject or a body is run.

#ifndef PLUMBLINE_STRESS_SUBJECT_OPTIONS_H_
#define PLUMBLINE_STRESS_SUBJECT_OPTIONS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "plumbline/checkers/verdict.h"
#include "plumbline/stress/shard.h"

namespace plumbline {

// A path that, unless it is absolute, starts from the folder of the source file
// in which it is written.
struct SourcePath {
  SourcePath() = default;
  // NOLINTBEGIN(google-explicit-constructor)
  SourcePath(const char* text, const char* file = __builtin_FILE())
      : path(text), source(file) {}
  SourcePath(std::string text, const char* file = __builtin_FILE())
      : path(std::move(text)), source(file) {}
  // NOLINTEND(google-explicit-constructor)

  std::string path;
  const char* source = "";
};

// Each member has an initializer, so that -Wextra lets users name only some.
struct TestOptions {
  // By default 4, or as many as the roles or the scenario need.
  std::optional<int> threads{};

  // The run ends at whichever it reaches first: each thread has made this many
  // calls over all rounds, or this time has passed. With neither, 50,000 calls.
  std::optional<std::uint64_t> operations{};
  std::optional<std::chrono::duration<double>> duration{};

  // Each thread's calls in a round. By default they vary, and suit the model.
  std::optional<std::uint64_t> round_operations{};

  // Random by default. PLUMBLINE_SEED in the environment overrides it.
  std::optional<std::uint64_t> seed{};

  // The folder for a failing history. PLUMBLINE_OUT overrides it.
  std::string out = "plumbline-out";

  // Whether, after a violation, it looks for a smaller one.
  bool shrink = true;

  // For the check of one round, which is undecided after that.
  std::chrono::duration<double> check_timeout = std::chrono::seconds(30);

  // For real threads: see StressOptions.
  std::chrono::duration<double> hang_timeout = std::chrono::seconds(10);
  bool pin = false;

  // It does only this share of the run, whose seed is then 1 by default.
  // PLUMBLINE_SHARD=I/N overrides it.
  Shard shard{};

  // "threads" for real ones. "auto", "random", "pct" and "exhaustive" explore
  // controlled schedules, each of which is one round; by default of 3 threads,
  // or 2 for the last. PLUMBLINE_STRATEGY overrides it. For the next three, see
  // ExploreOptions.
  std::string strategy = "threads";
  std::optional<std::uint64_t> schedules{};
  int crashes = 0;
  std::optional<int> preemptions{};
  // Whether, in instrumented code, a data race is a violation.
  bool races = true;
  // A saved schedule, to run instead. PLUMBLINE_REPLAY overrides it.
  std::string replay{};

  // Whether the object runs in another process, so that no crash can harm this
  // one. What it does to captured variables is then lost. Instrumented code is
  // always explored so. PLUMBLINE_ISOLATE=1 or 0 overrides it.
  bool isolate = false;

  // A file of known races, in ThreadSanitizer's format. PLUMBLINE_SUPPRESSIONS
  // names one more.
  std::string suppressions{};

  // What the atomics of instrumented code may do when it is explored: "weak"
  // for all that C++ allows, or "sequential" for interleavings alone.
  // PLUMBLINE_MEMORY overrides it.
  std::string memory = "weak";

  // With kSequential, only each thread's own calls must keep their order. An
  // exhaustive search of instrumented code then needs "sequential" memory.
  Consistency consistency = Consistency::kLinearizable;

  // Whether a pass of explored, instrumented code is followed by a run with
  // each memory order weakened. PLUMBLINE_AUDIT=1 or 0 overrides it.
  bool audit = false;

  // See ExploreOptions::calls.
  std::optional<std::uint64_t> calls{};

  // A saved failure, whose calls the threads make instead of random ones: under
  // its schedule, if it has one, and then under others. It sets the number of
  // threads and of calls, and the run is not sharded.
  SourcePath regression{};
};

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_OPTIONS_H_
