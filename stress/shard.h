// One of the parts into which a run is split, for many machines.

#ifndef PLUMBLINE_STRESS_SHARD_H_
#define PLUMBLINE_STRESS_SHARD_H_

#include <cstdint>

namespace plumbline {

struct Shard {
  int index = 1;  // From 1 to `count`.
  int count = 1;
};

namespace internal {

inline constexpr int kMaxShards = 100'000;

// The seed of a split run that is given none, since all its shards need the
// same.
inline constexpr std::uint64_t kShardedSeed = 1;

// Items, numbered from 0, are dealt out in turn.
inline bool Owns(const Shard& shard, std::uint64_t item) {
  return item % shard.count + 1 == static_cast<std::uint64_t>(shard.index);
}
inline std::uint64_t ShareOf(const Shard& shard, std::uint64_t items) {
  return items / shard.count +
         (items % shard.count >= static_cast<std::uint64_t>(shard.index) ? 1
                                                                         : 0);
}

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SHARD_H_
