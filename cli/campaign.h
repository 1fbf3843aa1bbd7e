// A run that is split into shards, and their results put together again.

#ifndef PLUMBLINE_CLI_CAMPAIGN_H_
#define PLUMBLINE_CLI_CAMPAIGN_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "plumbline/cli/output.h"
#include "plumbline/cli/result_line.h"
#include "plumbline/stress/shard.h"

namespace plumbline::internal {

// An option as a setting.
template <typename T>
Value OrNull(const std::optional<T>& option) {
  if (!option.has_value()) return nullptr;
  if constexpr (requires { option->count(); }) {
    return option->count();
  } else {
    return *option;
  }
}

// Marks the line of a shard. `settings` is all else that its campaign's shards
// must agree on.
void AddShard(const Shard& shard, const std::vector<std::string>& objects,
              Value::Object settings, JsonLine& line);

// Violations with one CoreShape.
using FailureGroup = std::vector<ResultLine>;

// What all shards said of one object or file.
struct MergedResult {
  std::string name;
  bool is_file = false;
  std::string verdict = "linearizable";
  std::string reason{};  // Unless linearizable.
  std::string engine{};
  ExitStatus status = ExitStatus::kOk;
  std::uint64_t operations = 0;
  double seconds = 0;
  std::int64_t shards = 1;
  std::vector<std::int64_t> missing{};
  std::vector<FailureGroup> failures{};  // The largest first.
  // For exhaustive searches: whether every shard finished its share.
  std::optional<bool> complete{};
};

class ResultMerger {
 public:
  // A shard's result that is given twice counts once.
  absl::Status Add(const ResultLine& line);

  // In the order in which they were first named.
  std::vector<MergedResult> Results() const;

 private:
  struct Tally {
    std::string name;
    ResultLine campaign;
    std::map<std::int64_t, ResultLine> by_shard{};
  };

  Tally& TallyOf(const std::string& key, const std::string& name,
                 const ResultLine& campaign);
  static MergedResult Merge(const Tally& tally);

  std::vector<Tally> tallies_;
  std::map<std::pair<std::string, std::string>, std::size_t> index_;
};

std::string DescribeMissing(const MergedResult& result);

// "2, 5-9".
std::string ListRanges(const std::vector<std::int64_t>& ascending);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_CAMPAIGN_H_
