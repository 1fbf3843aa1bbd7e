#include "plumbline/cli/shared_flags.h"

#include <random>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/shard_input.h"

namespace plumbline::internal {

void AddCheckFlags(Flags flags, CheckOptions& options) {
  flags
      .Text("--engine", "", options.engine, "auto takes the first that applies")
      .OneOf(EngineNames());
  flags.Parsed("--timeout", "S", options.timeout, ParseSeconds,
               "Give up on one history after S seconds");
  flags.Parsed("--max-memory", "SIZE", options.max_memory_bytes, ParseSize,
               "Give up on one that needs more, such as 512M\n"
               "(default: half of the memory available)");
}

void AddExplainFlags(Flags flags, ExplainOptions& options) {
  flags.Text("--html", "FILE", options.html,
             "Write the history as a timeline page");
  flags.Parsed("--core-timeout", "S", options.time_limit, ParseSeconds,
               Concat("Time for reducing a violation (default: ",
                      options.time_limit.count(), ")"));
}

void AddJunitFlag(Flags flags, std::optional<std::string>& path) {
  flags.Text("--junit", "FILE", path, "Write a JUnit report, for CI");
}

void RunFlags::AddRunFlags(Flags flags, std::uint64_t& seed, Shard& shard) {
  const Flag seed_flag =
      flags.Parsed("--seed", "N", seed, Whole(0),
                   Concat("Fixes workloads, coins and scheduling "
                          "choices\n(default: random, or ",
                          kShardedSeed, " with --shard)"));
  const Flag shard_flag =
      flags.Parsed("--shard", "I/N", shard, ParseShard,
                   "Do part I of N, from 1; `merge` joins their --json");
  flags.AfterParsing([this, &seed, seed_flag, shard_flag] {
    sharded = shard_flag.given();
    if (!seed_flag.given())
      seed = sharded ? kShardedSeed : std::random_device()();
  });
  AddJunitFlag(flags, junit);
  flags.Parsed("--k", "K", k, Whole(2, kMaxK),
               Concat("Shared coins walk to K times the threads (default: ",
                      kDefaultK, ")"));
  flags.Text(
      "--out", "DIR", out,
      Concat("Folder for failing histories (default: ", kDefaultOut, ")"));
  AddExplainFlags(flags, explain);
}

int ThreadsWithin(const CatalogEntry& entry, int asked) {
  if (asked <= entry.max_threads) return asked;
  PrintWarning(entry.target.name, Concat("it takes at most ", entry.max_threads,
                                         " threads, and runs with that many"));
  return entry.max_threads;
}

}  // namespace plumbline::internal
