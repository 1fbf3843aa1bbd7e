// One access of an explored schedule, as people are shown it, and how a
// history's header keeps those and the suggested fix. No checker reads them.

#ifndef PLUMBLINE_CORE_TRACED_STEP_H_
#define PLUMBLINE_CORE_TRACED_STEP_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct TracedStep {
  auto Fields() {
    return std::tie(number, process, text, source, code, reads_from, missed);
  }

  // From 1. Step s has the stamps 2s and 2s + 1.
  std::uint64_t number = 0;
  std::int64_t process = 0;
  std::string text{};    // "read queue.tail_ = 0".
  std::string source{};  // "ring.h:29".
  std::string code{};    // That line, if its file can be read.
  // The step whose store it read, or 0 for a value from before the first step.
  std::optional<std::uint64_t> reads_from{};
  // A newer store to the same place, which it did not see. Without
  // `reads_from`, this is a store that is ordered before that one.
  std::optional<std::uint64_t> missed{};
};

inline constexpr std::size_t kMostTracedSteps = 2000;

// Those that a header keeps and a page shows. They may refer to earlier ones.
std::span<const TracedStep> LastSteps(std::span<const TracedStep> steps);

// Sets the header's "steps" to the last of `steps`, or its "fix" to a sentence.
// Given nothing, each removes its field.
void AttachSteps(std::span<const TracedStep> steps, History& history);
void AttachFix(const std::string& fix, History& history);

// In order of number. A file may have a field of this name for its own ends, so
// an error is no reason to refuse the history.
absl::StatusOr<std::vector<TracedStep>> StepsOf(const History& history);

// Empty unless the header has a string there.
std::string FixOf(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_TRACED_STEP_H_
