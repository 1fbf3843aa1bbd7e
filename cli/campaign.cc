#include "plumbline/cli/campaign.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "plumbline/cli/core_shape.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

ExitStatus StatusNamed(const std::string& verdict) {
  if (verdict == "linearizable" || verdict == kSequentialPass)
    return ExitStatus::kOk;
  if (verdict == "violation") return ExitStatus::kViolation;
  return verdict == "undecided" ? ExitStatus::kUndecided : ExitStatus::kError;
}

// Of two results of one shard, the greater stands. A second run can make up for
// an interrupted one, but cannot undo a violation.
int Standing(const ResultLine& line) {
  if (line.At("interrupted") == true) return 0;
  const ExitStatus status = StatusNamed(line.Text("verdict"));
  if (status == ExitStatus::kViolation) return 3;
  return status == ExitStatus::kOk ? 1 : 2;
}

std::vector<FailureGroup> GroupFailures(
    const std::map<std::int64_t, ResultLine>& lines) {
  std::vector<FailureGroup> groups;
  std::map<std::string, std::size_t> group_of_shape;
  for (const auto& [shard, line] : lines) {
    if (line.At("verdict") != "violation") continue;
    const auto [place, added] =
        group_of_shape.try_emplace(CoreShape(line), groups.size());
    if (added) groups.emplace_back();
    groups[place->second].push_back(line);
  }
  std::stable_sort(groups.begin(), groups.end(),
                   [](const FailureGroup& a, const FailureGroup& b) {
                     return a.size() > b.size();
                   });
  return groups;
}

}  // namespace

void AddShard(const Shard& shard, const std::vector<std::string>& objects,
              Value::Object settings, JsonLine& line) {
  settings["shards"] = shard.count;
  settings["objects"] = Value::Array(objects.begin(), objects.end());
  std::erase_if(settings,
                [](const auto& member) { return member.second.is_null(); });
  line.Add("shard", shard.index).Add("campaign", std::move(settings));
}

std::string ListRanges(const std::vector<std::int64_t>& ascending) {
  std::string list;
  for (std::size_t first = 0, last = 0; first < ascending.size();
       first = ++last) {
    while (last + 1 < ascending.size() &&
           ascending[last + 1] == ascending[last] + 1)
      ++last;
    AppendToList(list, first == last
                           ? Concat(ascending[first])
                           : Concat(ascending[first], "-", ascending[last]));
  }
  return list;
}

std::string DescribeMissing(const MergedResult& result) {
  return result.missing.size() == 1
             ? Concat("shard ", result.missing[0], " is missing")
             : Concat("shards ", ListRanges(result.missing), " are missing");
}

ResultMerger::Tally& ResultMerger::TallyOf(const std::string& key,
                                           const std::string& name,
                                           const ResultLine& campaign) {
  const auto [place, added] = index_.try_emplace({key, name}, tallies_.size());
  if (added) tallies_.push_back({name, campaign});
  return tallies_[place->second];
}

absl::Status ResultMerger::Add(const ResultLine& line) {
  const ResultLine campaign = line.Part("campaign");
  if (!line.Has("campaign")) {
    auto& runs =
        TallyOf(line.Has("file") ? "file" : "object", line.Name(), campaign)
            .by_shard;
    runs.emplace(runs.size() + 1, line);
    return absl::OkStatus();
  }
  const std::int64_t shard = line.Whole("shard");
  const std::int64_t count = campaign.Whole("shards");
  if (shard < 1 || shard > count || count > kMaxShards)
    return BadInput("there is no shard ", shard, " of ", count);
  const std::string key = line.At("campaign").ToJson();
  if (const Value objects = campaign.At("objects"); objects.AsArray()) {
    for (const Value& object : *objects.AsArray())
      TallyOf(key, std::string(object.AsString().value_or("")), campaign);
  }
  const auto [kept, added] =
      TallyOf(key, line.Name(), campaign).by_shard.emplace(shard, line);
  if (Standing(line) > Standing(kept->second)) kept->second = line;
  return absl::OkStatus();
}

MergedResult ResultMerger::Merge(const Tally& tally) {
  MergedResult merged = {.name = tally.name,
                         .shards = std::max(tally.campaign.Whole("shards"),
                                            std::ssize(tally.by_shard)),
                         .failures = GroupFailures(tally.by_shard)};
  const auto note = [&merged](const std::string& verdict,
                              const std::string& reason) {
    if (merged.status == ExitStatus::kOk && verdict == kSequentialPass)
      merged.verdict = verdict;
    if (Worse(merged.status, StatusNamed(verdict)) == merged.status) return;
    merged.status = StatusNamed(verdict);
    merged.verdict = verdict;
    merged.reason = reason;
  };
  for (std::int64_t shard = 1; shard <= merged.shards; ++shard) {
    if (!tally.by_shard.contains(shard)) merged.missing.push_back(shard);
  }
  if (!merged.missing.empty()) note("undecided", DescribeMissing(merged));
  std::set<std::string> engines;
  bool should_fail = false;
  for (const auto& [shard, line] : tally.by_shard) {
    note(line.Text("verdict"),
         Concat(line.Has("shard") ? Concat("shard ", shard, ": ") : "",
                line.Text("reason")));
    if (line.Whole("operations") > 0) engines.insert(line.Text("engine"));
    merged.is_file = line.Has("file");
    merged.operations += line.Whole("operations");
    merged.seconds += line.Seconds();
    should_fail = line.At("self_check") == true && line.At("broken") == true;
    if (line.At("strategy") == "exhaustive")
      merged.complete = merged.complete.value_or(merged.missing.empty()) &&
                        line.At("complete") == true;
  }
  merged.engine = engines.empty() ? "none" : absl::StrJoin(engines, ",");
  if (should_fail && merged.status == ExitStatus::kViolation) {
    merged.status =
        merged.missing.empty() ? ExitStatus::kOk : ExitStatus::kUndecided;
  } else if (should_fail && merged.status == ExitStatus::kOk) {
    merged.status = ExitStatus::kViolation;
    merged.reason = kNotCaught;
  }
  return merged;
}

std::vector<MergedResult> ResultMerger::Results() const {
  std::vector<MergedResult> results;
  results.reserve(tallies_.size());
  for (const Tally& tally : tallies_) results.push_back(Merge(tally));
  return results;
}

}  // namespace plumbline::internal
