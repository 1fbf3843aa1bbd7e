#include "plumbline/checkers/drains.h"

#include <algorithm>
#include <ranges>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_replace.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/models/ordered_pops.h"
#include "plumbline/checkers/models/snapshot_set.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// A history with each drain taken apart.
class DrainsAsPops {
 public:
  explicit DrainsAsPops(const BoundHistory& whole)
      : whole_(whole), pops_(whole.model().name) {
    if (!whole.initial_value().is_null())
      pops_.header()["initial"] = whole.initial_value();
    if (whole.model().capacity.has_value())
      pops_.header()["capacity"] = *whole.model().capacity;
    InheritCallerNoun(whole.history(), pops_);
    Survey();
    for (const OpIndex index : whole.by_call()) Add(index);
  }

  absl::StatusOr<CheckResult> Decide(CheckOptions options) const {
    options.initial.reset();
    options.model = Spec();
    if (chains_.empty()) return Restored(Check(pops_, options));
    const auto model = std::make_shared<const Model>(
        WithOrderedPops(whole_.model(), chains_.size()));
    const History ordered = WithChains();
    if (options.engine != "wing-gong") {
      if (std::optional<CheckResult> quick = AskMonitor(ordered, *model))
        return Restored(*std::move(quick));
    }
    options.model = Spec(model->name, model);
    absl::StatusOr<CheckResult> result = Check(ordered, options);
    if (result.ok() && result->verdict == Verdict::kViolation)
      result->reason = Concat("no order explains ",
                              whole_.Summary(origin_[result->culprits.at(0)]));
    return Restored(std::move(result));
  }

 private:
  using Chain = std::vector<OpIndex>;

  void Survey() {
    spare_ = std::ssize(ItemsIn(whole_.initial_value()));
    for (OpIndex index = 0; index < whole_.size(); ++index) {
      const Operation& op = whole_[index];
      const Call call = whole_.call(index);
      processes_.insert(op.process);
      stamps_.push_back(op.call);
      if (!op.pending) stamps_.push_back(op.ret);
      if (IsPush(call)) ++spare_;
      if (IsPop(call) && !op.result.is_null()) --spare_;
      if (!IsDrain(whole_, call)) continue;
      const std::span<const Value> items = ItemsIn(op.result);
      spare_ -= std::ssize(items);
      width_ = std::max(width_, std::ssize(items) + 2);
    }
    std::ranges::sort(stamps_);
  }

  // Stamps are spread out, to leave room for a drain's pops.
  Stamp Spread(Stamp stamp) const {
    return (std::ranges::lower_bound(stamps_, stamp) - stamps_.begin()) *
           width_;
  }

  std::int64_t NewProcess() {
    while (processes_.contains(--last_process_)) {
    }
    return last_process_;
  }

  Operation& AddPart(OpIndex index, std::int64_t process, std::string_view name,
                     Stamp call) {
    origin_.push_back(index);
    return pops_.Add(process, name, whole_.call(index).args, call);
  }

  void Add(OpIndex index) {
    const Operation& op = whole_[index];
    const Call call = whole_.call(index);
    if (!IsDrain(whole_, call)) {
      // Narrow may give it a return, which must not meet its process's next.
      const bool is_free = op.pending && !whole_.model().tells_processes_apart;
      Operation& copy = AddPart(index, is_free ? NewProcess() : op.process,
                                call.name, Spread(op.call));
      if (!op.pending) copy.Complete(Spread(op.ret), op.result);
    } else if (op.pending) {
      // The first pending drain can do all that a later one could.
      const std::int64_t process = NewProcess();
      for (; spare_ > 0; --spare_)
        AddPart(index, process, "pop", Spread(op.call));
    } else {
      AddPopsOf(index);
    }
  }

  void AddPopsOf(OpIndex drain) {
    const Operation& op = whole_[drain];
    const std::span<const Value> items = ItemsIn(op.result);
    Value::Array results(items.begin(), items.end());
    if (!MayEndSpuriously()) results.emplace_back();
    const bool alone = std::ranges::upper_bound(stamps_, op.ret) -
                           std::ranges::lower_bound(stamps_, op.call) ==
                       2;
    if (!alone) chains_.emplace_back();
    Stamp turn = Spread(op.call);
    for (const Value& result : results) {
      if (alone) {
        AddPart(drain, op.process, "pop", turn).Complete(turn, result);
        ++turn;
      } else {
        chains_.back().push_back(static_cast<OpIndex>(pops_.size()));
        AddPart(drain, NewProcess(), "pop", turn)
            .Complete(Spread(op.ret), result);
      }
    }
  }

  bool MayEndSpuriously() const {
    const Value* spurious = FromHeader(whole_.history(), "spurious");
    return spurious != nullptr && spurious->AsObject()->contains("pop") &&
           spurious->AsObject()->at("pop").is_null();
  }

  History WithChains() const {
    std::vector<Value::Array> args(pops_.size());
    for (std::size_t chain = 0; chain < chains_.size(); ++chain) {
      for (std::size_t place = 0; place < chains_[chain].size(); ++place)
        args[chains_[chain][place]] = {chain, place};
    }
    History ordered = pops_.EmptyCopy();
    ordered.header().erase("capacity");
    for (OpIndex index = 0; index < pops_.size(); ++index) {
      const Operation& op = pops_[index];
      if (args[index].empty()) {
        ordered.AddCopy(pops_, op);
      } else {
        ordered.Add(op.process, kOrderedPop, args[index], op.call)
            .Complete(op.ret, op.result);
      }
    }
    return ordered;
  }

  // In a FIFO queue of distinct items, those of a chain were pushed in its
  // order. This gives those pushes; else none.
  std::vector<Chain> ChainsOfPushes() const {
    absl::flat_hash_map<Value, OpIndex> push_of_item;
    for (OpIndex index = 0; index < pops_.size(); ++index) {
      const std::span<const Value> args = pops_.args(pops_[index]);
      if (!args.empty() && pops_[index].result != false &&
          (args[0].is_null() || !push_of_item.emplace(args[0], index).second))
        return {};
    }
    if (whole_.model().name != "queue" || pops_.header().contains("initial"))
      return {};
    std::vector<Chain> pushes;
    for (const Chain& chain : chains_) {
      pushes.emplace_back();
      for (const OpIndex pop : chain) {
        if (const auto push = push_of_item.extract(pops_[pop].result))
          pushes.back().push_back(push.mapped());
      }
    }
    return pushes;
  }

  // Leaves each push only the time that their order allows, so that any two can
  // exchange their places. Gives a violation if that is none.
  std::optional<CheckResult> Narrow(const Chain& pushes, const Chain& pops,
                                    History& history) const {
    for (std::size_t i = 1, latest = 0; i < pushes.size(); ++i) {
      Operation& push = history[pushes[i]];
      if (push.Precedes(history[pushes[latest]])) {
        const auto item = [&](std::size_t at) {
          return Abridged(pops_.args(pops_[pushes[at]])[0].ToJson());
        };
        return CheckResult{
            .verdict = Verdict::kViolation,
            .reason = Concat(item(i), " was pushed before ", item(latest),
                             ", but drained after it"),
            .culprits = {pushes[i], pushes[latest], pops[0]},
            .engine = "monitor"};
      }
      if (push.call > history[pushes[latest]].call) latest = i;
      push.call = history[pushes[latest]].call;
    }
    for (std::size_t i = pushes.size(); i-- > 1;) {
      Operation& earlier = history[pushes[i - 1]];
      if (history[pushes[i]].ret < earlier.ret)
        earlier.Complete(history[pushes[i]].ret, earlier.result);
    }
    if (pushes.empty() || !history[pops.back()].result.is_null())
      return std::nullopt;
    Operation& last = history[pops.back()];
    last.call = std::clamp(history[pushes.back()].call, last.call, last.ret);
    return std::nullopt;
  }

  static void SortWithin(const Chain& chain, std::vector<OpIndex>& order) {
    const absl::flat_hash_set<OpIndex> members(chain.begin(), chain.end());
    const auto is_member = [&](OpIndex index) {
      return members.contains(index);
    };
    if (std::ranges::count_if(order, is_member) != std::ssize(chain)) return;
    auto next = chain.begin();
    for (OpIndex& index : order) {
      if (is_member(index)) index = *next++;
    }
  }

  std::optional<CheckResult> AskMonitor(const History& ordered,
                                        const Model& model) const {
    History relaxed = pops_;
    const std::vector<Chain> pushes = ChainsOfPushes();
    for (std::size_t i = 0; i < pushes.size(); ++i) {
      if (auto violation = Narrow(pushes[i], chains_[i], relaxed))
        return violation;
    }
    absl::StatusOr<CheckResult> result = Check(relaxed, {.engine = "monitor"});
    if (!result.ok() || result->verdict == Verdict::kUndecided)
      return std::nullopt;
    if (result->verdict == Verdict::kViolation) return *result;
    for (const Chain& chain : pushes) SortWithin(chain, result->order);
    for (Chain chain : chains_) {
      if (!chain.empty() && pops_[chain.back()].result.is_null())
        chain.pop_back();
      SortWithin(chain, result->order);
    }
    const auto bound =
        BoundHistory::Bind(ordered, model, FromHeader(ordered, "initial"));
    if (!bound.ok() || !VerifyOrder(*bound, result->order).ok())
      return std::nullopt;
    return *result;
  }

  // In terms of the whole history.
  absl::StatusOr<CheckResult> Restored(
      absl::StatusOr<CheckResult> result) const {
    if (!result.ok()) return result;
    for (const OpIndex part : result->culprits) {
      const bool drains = IsDrain(whole_, whole_.call(origin_[part]));
      for (const char* after : {" ", ",", ";"}) {
        absl::StrReplaceAll(
            {{Concat(" in ", CallerName(pops_, pops_[part].process), after),
              Concat(drains ? " of the drain" : "", " in ",
                     CallerName(pops_, whole_[origin_[part]].process), after)}},
            &result->reason);
      }
    }
    result->culprits = LastOfEach(result->culprits);
    result->order = LastOfEach(result->order);
    return result;
  }

  std::vector<OpIndex> LastOfEach(const std::vector<OpIndex>& parts) const {
    std::vector<bool> seen(whole_.size());
    std::vector<OpIndex> calls;
    for (const OpIndex part : std::views::reverse(parts)) {
      if (!seen[origin_[part]]) calls.push_back(origin_[part]);
      seen[origin_[part]] = true;
    }
    std::ranges::reverse(calls);
    return calls;
  }

  const BoundHistory& whole_;
  std::vector<Stamp> stamps_;
  Stamp width_ = 1;
  std::int64_t spare_ = 0;  // At least as many as the items that nobody got.
  absl::flat_hash_set<std::int64_t> processes_;
  std::int64_t last_process_ = 0;

  History pops_;
  std::vector<OpIndex> origin_;
  std::vector<Chain> chains_;  // The pops of each drain that is not alone.
};

}  // namespace

bool HasDrains(const BoundHistory& history) {
  const auto is_drain = [](const std::string& name) {
    return PlainName(name) == "drain";
  };
  return history.model().with_capacity &&
         std::ranges::any_of(history.history().names(), is_drain) &&
         std::ranges::any_of(history.by_call(), [&history](OpIndex index) {
           return IsDrain(history, history.call(index));
         });
}

absl::StatusOr<CheckResult> CheckWithDrains(const BoundHistory& history,
                                            const CheckOptions& options) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Value& result = history[index].result;
    if (!IsDrain(history, history.call(index))) continue;
    if (options.consistency == Consistency::kSequential)
      return history.Reject(index,
                            "a drain is checked only for linearizability: ");
    if (!result.is_null() && result.AsArray() == nullptr)
      return history.Reject(index, "a drain must return a list of items: ");
  }
  absl::StatusOr<CheckResult> result = DrainsAsPops(history).Decide(options);
  if (!result.ok()) return result;
  result->model = history.model().name;
  result->warnings = history.warnings();
  return result;
}

}  // namespace plumbline::internal
