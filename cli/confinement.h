// Holds a job to limits on time and memory, whatever it is doing, by running it
// in a child process.

#ifndef PLUMBLINE_CLI_CONFINEMENT_H_
#define PLUMBLINE_CLI_CONFINEMENT_H_

#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "plumbline/core/base/child.h"

namespace plumbline::internal {

// What a job may always use, beyond the program's own.
inline constexpr std::size_t kLeastMemoryBytes = 4 << 20;

struct HardLimits {
  std::optional<std::chrono::duration<double>> time{};
  // Resident. The program itself needs some, so there is a floor.
  std::optional<std::size_t> memory_bytes{};
};

// Why a job was killed.
std::string MemoryLimitReason(std::size_t bytes);

// The job calls `release` once it has its answer and is about to write; the
// limits then no longer apply. It returns text for the caller.
using ConfinedJob =
    std::function<std::string(const std::function<void()>& release)>;

// Fails with kCancelled, and the reason, at a limit or an interrupt. The caller
// must have no other thread.
absl::StatusOr<std::string> RunConfined(const HardLimits& limits,
                                        const ConfinedJob& job);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_CONFINEMENT_H_
