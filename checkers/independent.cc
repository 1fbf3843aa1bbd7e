#include "plumbline/checkers/independent.h"

#include <algorithm>
#include <chrono>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "plumbline/checkers/search/partitions.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<CheckResult> CheckKey(const KeyPart& part,
                                     const CheckOptions& options) {
  absl::StatusOr<CheckResult> result = Check(part.history, options);
  if (!result.ok()) return result;
  for (OpIndex& index : result->culprits) index = part.origin[index];
  for (OpIndex& index : result->order) index = part.origin[index];
  if (!result->reason.empty())
    result->reason = Concat("for the key ", Abridged(part.key.ToJson()), ", ",
                            result->reason);
  return result;
}

CheckResult Combine(const History& history,
                    const std::vector<CheckResult>& results) {
  for (const Verdict worst : {Verdict::kViolation, Verdict::kUndecided}) {
    const auto found = std::ranges::find(results, worst, &CheckResult::verdict);
    if (found != results.end()) return *found;
  }
  CheckResult whole = results.at(0);
  std::set<std::string> engines;
  for (const CheckResult& result : results) {
    engines.insert(result.engine);
    if (whole.warnings.empty()) whole.warnings = result.warnings;
  }
  whole.engine = absl::StrJoin(engines, "+");
  whole.order = MergeOrders(history, results);
  return whole;
}

}  // namespace

absl::StatusOr<std::vector<KeyPart>> SplitIndependentKeys(
    const History& history) {
  History blank = history.EmptyCopy();
  for (const char* member : {kIndependent, kCutOff, "annotations"})
    blank.header().erase(member);
  std::vector<KeyPart> parts;
  absl::flat_hash_map<Value, std::size_t> part_of_key;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Operation& op = history[index];
    const std::span<const Value> args = history.args(op);
    if (args.empty()) {
      return AtWordFromLine(op.line, history.name(op),
                            BadInput("with independent keys, each call needs "
                                     "one as its first argument: ",
                                     Describe(history, op)));
    }
    const auto [place, added] = part_of_key.try_emplace(args[0], parts.size());
    if (added) parts.push_back({args[0], blank});
    KeyPart& part = parts[place->second];
    Operation& copy = part.history.Add(op.process, history.name(op),
                                       args.subspan(1), op.call);
    copy.line = op.line;
    if (!op.pending) copy.Complete(op.ret, op.result);
    part.origin.push_back(index);
  }
  if (parts.empty()) parts.push_back({nullptr, blank});
  return parts;
}

// Each key first gets a moment, so that a hard one hides no easy violation.
absl::StatusOr<CheckResult> CheckIndependentKeys(const History& history,
                                                 CheckOptions options) {
  using Seconds = std::chrono::duration<double>;
  const absl::StatusOr<std::vector<KeyPart>> parts =
      SplitIndependentKeys(history);
  if (!parts.ok()) return parts.status();
  const auto start = std::chrono::steady_clock::now();
  const Seconds limit = options.timeout.value_or(Seconds::max());
  std::vector<CheckResult> results(parts->size());
  for (const Seconds turn : {Seconds(0.1), Seconds::max()}) {
    for (std::size_t i = 0; i < parts->size(); ++i) {
      if (results[i].verdict != Verdict::kUndecided) continue;
      options.timeout = std::clamp<Seconds>(
          limit - (std::chrono::steady_clock::now() - start), Seconds(0), turn);
      absl::StatusOr<CheckResult> result = CheckKey((*parts)[i], options);
      if (!result.ok()) return result;
      results[i] = *std::move(result);
    }
    if (std::ranges::count(results, Verdict::kViolation,
                           &CheckResult::verdict) > 0)
      break;
  }
  return Combine(history, results);
}

}  // namespace plumbline::internal
