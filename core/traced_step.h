// One access of an explored schedule, as people are shown it.

#ifndef PLUMBLINE_CORE_TRACED_STEP_H_
#define PLUMBLINE_CORE_TRACED_STEP_H_

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>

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
  // A newer store to the same place, which it did not see.
  std::optional<std::uint64_t> missed{};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_TRACED_STEP_H_
