#include "plumbline/cli/shared_flags.h"

#include <random>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

void AddReadFlags(Flags flags, ReadOptions& options) {
  flags.Text("--format", "", options.format, "auto goes by the content")
      .OneOf(FormatNames());
  flags.Switch("--independent", options.independent,
               "Each key is an object of its own; in Jepsen's\nfiles, values "
               "are [key value]");
  flags
      .Custom(
          "--nil-read", "",
          [&options](const std::string& reading) {
            options.nil_read_matches_any = reading == "any";
            return absl::OkStatus();
          },
          "What a read of nil fits (default: unset; any is\nKnossos's reading)")
      .OneOf({"unset", "any"});
  const Flag recover =
      flags.Switch("--recover", options.recover,
                   "Read a cut-off file as far as it goes; that can\nshow a "
                   "violation, but never a pass");
  flags
      .Switch("--cut-off", options.cut_off,
              "It was cut off, though it may not look so")
      .Needs(recover);
  flags
      .Switch("--sorted-by-call", options.sorted_by_call,
              "Promise that its lines, lost ones too, were in\norder of call")
      .Needs(recover);
}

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
