#include "plumbline/stress/shard_input.h"

#include "absl/strings/numbers.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {

absl::Status CheckShard(const Shard& shard) {
  if (shard.index >= 1 && shard.index <= shard.count &&
      shard.count <= kMaxShards)
    return absl::OkStatus();
  return BadInput("a shard I/N needs 1 <= I <= N <= ", WithCommas(kMaxShards),
                  ", not ", shard.index, "/", shard.count);
}

absl::StatusOr<Shard> ParseShard(std::string_view text) {
  const std::size_t slash = text.find('/');
  Shard shard;
  if (slash == std::string_view::npos ||
      !absl::SimpleAtoi(ForAbseil(text.substr(0, slash)), &shard.index) ||
      !absl::SimpleAtoi(ForAbseil(text.substr(slash + 1)), &shard.count)) {
    return BadInput("expected a shard like 2/8, not ", Quoted(text));
  }
  if (absl::Status valid = CheckShard(shard); !valid.ok()) return valid;
  return shard;
}

}  // namespace plumbline::internal
