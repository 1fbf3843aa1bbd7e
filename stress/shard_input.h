// Checks the shards that users give.

#ifndef PLUMBLINE_STRESS_SHARD_INPUT_H_
#define PLUMBLINE_STRESS_SHARD_INPUT_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/stress/shard.h"

namespace plumbline::internal {

absl::Status CheckShard(const Shard& shard);

// "2/8".
absl::StatusOr<Shard> ParseShard(std::string_view text);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SHARD_INPUT_H_
