// Everything that decides one execution, and its form in a history's header.

#ifndef PLUMBLINE_STRESS_EXPLORE_SCHEDULE_H_
#define PLUMBLINE_STRESS_EXPLORE_SCHEDULE_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

inline constexpr int kMaxSimulatedThreads = 4096;
inline constexpr int kMostSpareThreads = 64;

struct Move {
  bool operator==(const Move&) const = default;

  int thread = 0;
  bool crash = false;  // Else the thread takes one step.
};

// What makes a step in instrumented code, and where its clocks start.
struct Rules {
  // Version 1 has steps only for atomics, mutexes, condition variables,
  // futexes, initialisations and yields, and only one way to hand out memory.
  static constexpr int kLatest = 2;

  bool operator==(const Rules&) const = default;

  int version = 1;
  bool allocations_are_steps = false;
  std::int64_t steady_start = 0;  // In seconds.
  std::int64_t system_start = 0;
  // Whether an atomic may miss the newest store. Each call and each return is
  // then a step of its own.
  bool weak = false;
  // The last so many of a schedule's threads are for the code under test to
  // start. If there are any, thread 0 makes and destroys the object in steps.
  int spare_threads = 0;
};

struct Schedule {
  // A thread's nth step passes over the newest store; see StepRecord::lag.
  struct Lag {
    bool operator==(const Lag&) const = default;

    std::uint32_t nth = 0;
    // Of the store that it takes instead, as in Origin.
    std::int32_t store_thread = 0;
    std::uint32_t store_nth = 0;
  };

  struct Thread {
    bool operator==(const Thread&) const = default;
    auto Fields() {
      return std::tie(operations, coins, choices, picks, lags, spurious);
    }

    std::uint64_t operations = 0;
    // In order, as '0' and '1'.
    std::string coins;
    std::string choices;  // Of the workload.
    std::string picks;    // Of the host.

    // Its liberties, in order, by its own steps counted from 1.
    std::vector<Lag> lags{};
    std::vector<std::uint32_t> spurious{};
  };

  bool operator==(const Schedule&) const = default;
  auto Fields() { return std::tie(threads, moves, checks, rules); }

  // Keeps the first `count` moves.
  void Truncate(std::size_t count);

  // The threads that make calls, and how many each makes.
  int callers() const {
    return static_cast<int>(threads.size()) - rules.spare_threads;
  }
  std::vector<std::uint64_t> Operations() const;
  std::size_t CountLags() const;
  std::size_t CountSpurious() const;

  Value ToValue() const;
  static absl::StatusOr<Schedule> FromValue(const Value& value);

  std::vector<Thread> threads;
  std::vector<Move> moves;
  // A character for each move, made from the access, the register's name and
  // its value, by which a replay notices that the code has changed.
  std::string checks;
  static constexpr char kAnyCheck = '?';  // For a step that never ended.

  Rules rules{};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SCHEDULE_H_
