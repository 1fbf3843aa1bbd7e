#include "plumbline/checkers/stuck.h"

#include <algorithm>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/waits.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/place.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<std::span<const Value>> ListIn(const History& history,
                                              const char* key) {
  const Value* list = FromHeader(history, key);
  if (list == nullptr) return std::span<const Value>();
  if (const Value::Array* items = list->AsArray()) return std::span(*items);
  return BadInput("the header's ", key, " must be an array, not ",
                  Abridged(list->ToJson()));
}

bool HasANullItem(const History& history, const CheckOptions& options) {
  const auto has_null = [](std::span<const Value> values) {
    return std::ranges::any_of(values, &Value::is_null);
  };
  const Value* initial = options.initial.has_value()
                             ? &*options.initial
                             : FromHeader(history, "initial");
  if (initial != nullptr && initial->AsArray() != nullptr &&
      has_null(*initial->AsArray()))
    return true;
  return std::ranges::any_of(
      history, [&](const Operation& op) { return has_null(history.args(op)); });
}

class StuckHistory {
 public:
  // All three must outlive it.
  StuckHistory(const History& history, const Setting& setting,
               const CheckOptions& options)
      : history_(history), setting_(setting), options_(options) {
    // A refusal may have a name that more models have.
    if (options_.model.name().empty()) options_.model = setting.model().name;
  }

  absl::Status ReadHeader() {
    absl::Status status = ReadBlocks();
    return status.ok() ? ReadWaiting() : status;
  }

  absl::StatusOr<CheckResult> CheckWhole() const {
    History plain = history_;
    ForgetWaitingCalls(plain.header());
    absl::StatusOr<CheckResult> result = Check(plain, options_);
    if (!result.ok() || result->verdict != Verdict::kLinearizable)
      return result;
    if (const std::optional<OpIndex> early = FindOneThatGaveUp()) {
      return Blamed(
          *std::move(result), {*early},
          Concat(Named(*early), " returned ", history_[*early].result.ToJson(),
                 " where it should have waited"));
    }
    if (waiters_.empty()) return result;

    const Ended ended = EndedWith(waiters_);
    absl::StatusOr<CheckResult> stuck = Check(ended.history, options_);
    if (!stuck.ok()) return stuck;
    stuck->warnings = std::move(result->warnings);
    if (stuck->verdict == Verdict::kViolation)
      return Diagnose(*std::move(stuck));
    std::erase_if(stuck->order,
                  [&](OpIndex index) { return index >= ended.origin.size(); });
    for (OpIndex& index : stuck->order) index = ended.origin[index];
    return stuck;
  }

  Verdict MayWait(std::span<const OpIndex> asked) const {
    const auto result = Check(EndedWith(asked).history, options_);
    return result.ok() ? result->verdict : Verdict::kUndecided;
  }
  std::span<const OpIndex> waiters() const { return waiters_; }

 private:
  // The refusals come last, and have no origin.
  struct Ended {
    History history;
    std::vector<OpIndex> origin;
  };

  absl::Status ReadBlocks() {
    const auto names = ListIn(history_, kBlocks);
    if (!names.ok()) return names.status();
    const Model& model = setting_.model();
    for (const Value& name : *names) {
      std::optional<Refusal> refusal =
          RefusalOf(model, name.AsString().value_or(""));
      if (!refusal.has_value())
        return BadInput("the header's blocks has ", Abridged(name.ToJson()),
                        ", which cannot wait in the ", model.name, " model",
                        model.with_capacity && !model.capacity.has_value()
                            ? " without a capacity"
                            : "");
      if (refusal->result.is_null() && model.with_capacity &&
          HasANullItem(history_, options_))
        return BadInput("where ", name.ToJson(),
                        " waits for an item, no item may be null");
      refusals_[std::string(name.AsString().value_or(""))] =
          *std::move(refusal);
    }
    return absl::OkStatus();
  }

  absl::Status ReadWaiting() {
    const auto processes = ListIn(history_, kWaiting);
    if (!processes.ok()) return processes.status();
    // The lines of those calls may be among the lost.
    if (processes->empty() || history_.header().contains(kCutOff))
      return absl::OkStatus();
    std::map<std::int64_t, OpIndex> last_of_process;
    for (const OpIndex index : OrderByCall(history_)) {
      const Operation& op = history_[index];
      last_of_process[op.process] = index;
      latest_ = std::max({latest_, op.call, op.pending ? op.call : op.ret});
    }
    for (const Value& process : *processes) {
      const std::optional<std::int64_t> number = process.AsInt();
      const auto last =
          number ? last_of_process.find(*number) : last_of_process.end();
      if (last == last_of_process.end())
        return BadInput("the header's waiting has ", Abridged(process.ToJson()),
                        ", which is no ", CallerNoun(history_), " with a call");
      const Operation& op = history_[last->second];
      if (!op.pending || !refusals_.contains(history_.name(op)))
        return AtWordFromLine(
            op.line, history_.name(op),
            BadInput("a ", CallerNoun(history_),
                     " that is waiting must end in a call with no "
                     "return, of an operation that blocks: ",
                     Describe(history_, op)));
      waiters_.push_back(last->second);
    }
    std::ranges::sort(waiters_);
    waiters_.erase(std::unique(waiters_.begin(), waiters_.end()),
                   waiters_.end());
    // Any call that is merely pending may fall between two refusals. In one
    // pass more than there are of those, there is one that none falls into.
    if (waiters_.size() > 1)
      passes_ += std::ranges::count(history_, true, &Operation::pending) -
                 std::ssize(waiters_);
    if (latest_ >
        std::numeric_limits<Stamp>::max() - 1 - passes_ * std::ssize(waiters_))
      return BadInput("the stamps leave no room for the end of the history");
    return absl::OkStatus();
  }

  std::optional<OpIndex> FindOneThatGaveUp() const {
    for (OpIndex index = 0; index < history_.size(); ++index) {
      const Operation& op = history_[index];
      const auto refusal = refusals_.find(history_.name(op));
      if (refusal != refusals_.end() && !op.pending &&
          refusal->second.name == refusal->first &&
          (refusal->second.result == op.result ||
           (refusal->second.result == false && op.result == 0)) &&
          !setting_.IsSpurious(history_, op))
        return index;
    }
    return std::nullopt;
  }

  Ended EndedWith(std::span<const OpIndex> asked) const {
    Ended ended = {history_.EmptyCopy(), {}};
    ForgetWaitingCalls(ended.history.header());
    // A refusal must not pass for a spurious failure.
    ended.history.header().erase("spurious");
    for (OpIndex index = 0; index < history_.size(); ++index) {
      if (std::ranges::binary_search(waiters_, index) ||
          setting_.IsSpurious(history_, history_[index]))
        continue;
      ended.history.AddCopy(history_, history_[index]);
      ended.origin.push_back(index);
    }
    Stamp now = latest_;
    for (std::int64_t pass = 0; pass < passes_; ++pass) {
      for (const OpIndex index : asked) {
        const Operation& op = history_[index];
        const Refusal& refusal = refusals_.find(history_.name(op))->second;
        ++now;
        ended.history.Add(op.process, refusal.name, history_.args(op), now)
            .Complete(now, refusal.result);
      }
    }
    return ended;
  }

  CheckResult Diagnose(CheckResult result) const {
    const Ended others = EndedWith({});
    const absl::StatusOr<CheckResult> alone = Check(others.history, options_);
    std::string all;
    for (const OpIndex index : waiters_) AppendToList(all, Named(index));
    if (alone.ok() && alone->verdict == Verdict::kViolation)
      return Blamed(std::move(result), waiters_,
                    Concat(kLostWakeUp,
                           "the results show that a call took "
                           "effect, though it still waits: ",
                           waiters_.size() > 1 ? "one of " : "", all));
    for (const OpIndex index : waiters_) {
      if (waiters_.size() > 1 && MayWait({&index, 1}) != Verdict::kViolation)
        continue;
      const std::string state =
          alone.ok() ? StateAfter(others.history, *alone, index) : "";
      return Blamed(std::move(result), {index},
                    Concat(kLostWakeUp, Named(index),
                           " still waits, but could go on after any order of "
                           "the calls that returned",
                           state.empty() ? "" : "; after one, ", state));
    }
    return Blamed(std::move(result), waiters_,
                  Concat(kLostWakeUp,
                         "after any order of the calls that returned, one of "
                         "these could go on, but all still wait: ",
                         all));
  }

  // That which `waiter` meets, or nothing.
  std::string StateAfter(const History& others, const CheckResult& result,
                         OpIndex waiter) const {
    if (result.verdict != Verdict::kLinearizable || HasIndependentKeys(others))
      return "";
    const absl::StatusOr<BoundHistory> bound = setting_.Bind(others);
    const absl::StatusOr<BoundHistory> whole = setting_.Bind(history_);
    const Model& model = setting_.model();
    if (!bound.ok() || (model.key && !whole.ok())) return "";
    const std::unique_ptr<State> state = bound->initial_state().Clone();
    for (const OpIndex index : result.order) {
      const Call call = bound->call(index);
      if (!model.key || model.key(call) == model.key(whole->call(waiter)))
        state->Step(call);
    }
    return state->Describe(CallerNoun(history_));
  }

  std::string Named(OpIndex index) const {
    return Concat(CallText(history_, history_[index]), " in ",
                  CallerName(history_, history_[index].process));
  }

  static CheckResult Blamed(CheckResult result, std::vector<OpIndex> culprits,
                            std::string reason) {
    result.verdict = Verdict::kViolation;
    result.reason = std::move(reason);
    result.culprits = std::move(culprits);
    result.order.clear();
    result.calls_at_fault = false;
    return result;
  }

  const History& history_;
  const Setting& setting_;
  CheckOptions options_;
  std::map<std::string, Refusal, std::less<>> refusals_;
  std::vector<OpIndex> waiters_;
  Stamp latest_ = std::numeric_limits<Stamp>::min();
  std::int64_t passes_ = 1;
};

}  // namespace

absl::StatusOr<CheckResult> CheckWithWaitingCalls(const History& history,
                                                  const CheckOptions& options) {
  if (options.consistency != Consistency::kLinearizable)
    return BadInput(kOnlyLinearizability);
  const absl::StatusOr<Setting> setting = Setting::Of(history, options);
  if (!setting.ok()) return setting.status();
  StuckHistory stuck(history, *setting, options);
  if (absl::Status read = stuck.ReadHeader(); !read.ok()) return read;
  return stuck.CheckWhole();
}

Verdict MayAllWait(const History& history, const CheckOptions& options) {
  const absl::StatusOr<Setting> setting = Setting::Of(history, options);
  if (!setting.ok()) return Verdict::kUndecided;
  StuckHistory stuck(history, *setting, options);
  return stuck.ReadHeader().ok() ? stuck.MayWait(stuck.waiters())
                                 : Verdict::kUndecided;
}

}  // namespace plumbline::internal
