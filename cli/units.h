// Numbers on the command line. Each is decimal, and refused rather than
// rounded, wrapped or cut short.

#ifndef PLUMBLINE_CLI_UNITS_H_
#define PLUMBLINE_CLI_UNITS_H_

#include <chrono>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal {

absl::StatusOr<std::uint64_t> ParseWhole(std::string_view text,
                                         std::uint64_t lowest,
                                         std::uint64_t highest);

// With commas between: "2,4,8".
absl::StatusOr<std::vector<int>> ParseWholes(std::string_view text, int lowest,
                                             int highest);

// Above zero: "2.5".
absl::StatusOr<std::chrono::duration<double>> ParseSeconds(
    std::string_view text);

// Bytes, or a multiple of 1024 of them: "4096", "64k", "1.5GB", "2GiB".
absl::StatusOr<std::uint64_t> ParseSize(std::string_view text);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_UNITS_H_
