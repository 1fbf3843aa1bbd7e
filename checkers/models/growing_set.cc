// MonitorGrowingSet; snapshot_set.h gives the argument.

#include <algorithm>
#include <limits>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/snapshot_set.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class GrowingSetMonitor {
 public:
  explicit GrowingSetMonitor(const BoundHistory& history) : history_(history) {
    for (const OpIndex index : history.by_call()) {
      const Call call = history.call(index);
      if (!call.args.empty()) {
        members_[call.args[0]].adds.push_back(index);
      } else if (call.result != nullptr) {
        reads_.push_back(index);
      }
    }
    std::ranges::stable_sort(
        reads_, {}, [this](OpIndex read) { return ItemsOf(read).size(); });
  }

  CheckResult Run() && {
    for (std::size_t place = 0; place < reads_.size(); ++place) {
      if (!PlaceRead(place)) return result_;
    }
    NextStage();
    for (const OpIndex index : history_.by_call()) {
      const Call call = history_.call(index);
      if (!call.args.empty() && call.result != nullptr &&
          members_[call.args[0]].last_read == 0 && !PlaceAdd(index))
        return result_;
    }
    std::ranges::sort(placed_);
    result_ = {.verdict = Verdict::kLinearizable};
    for (const auto& [point, stage, index] : placed_)
      result_.order.push_back(index);
    return result_;
  }

 private:
  struct Member {
    std::vector<OpIndex> adds;  // By call.
    std::size_t last_read = 0;  // Its place in `reads_`, from 1.
  };

  // No later call can take effect before `point`, when `cause` starts.
  struct Floor {
    Stamp point = std::numeric_limits<Stamp>::min();
    OpIndex cause = 0;
  };

  std::span<const Value> ItemsOf(OpIndex read) const {
    return ItemsIn(history_[read].result);
  }

  bool Fail(std::string reason, std::vector<OpIndex> culprits) {
    result_ = {.verdict = Verdict::kViolation,
               .reason = std::move(reason),
               .culprits = std::move(culprits)};
    return false;
  }

  // The stages are the adds of new items and the reads of one size, in turn.
  void NextStage() {
    floor_ = next_floor_;
    ++stage_;
  }

  bool Place(OpIndex index, bool holds_back_others) {
    const Operation& op = history_[index];
    placed_.emplace_back(std::max(floor_.point, op.call), stage_, index);
    if (holds_back_others && op.call > next_floor_.point)
      next_floor_ = {op.call, index};
    return op.ret >= floor_.point;
  }

  bool PlaceAdd(OpIndex add, bool is_needed = false) {
    if (Place(add, is_needed)) return true;
    return Fail(
        Concat(history_.Summary(add),
               " had returned, yet its item is missing from a read that "
               "cannot come before ",
               history_.Summary(floor_.cause)),
        {add, floor_.cause});
  }

  bool PlaceAddsOf(const Value& item, OpIndex read) {
    const std::vector<OpIndex>& adds = members_[item].adds;
    if (adds.empty()) {
      return Fail(Concat(history_.Summary(read), " has ",
                         Abridged(item.ToJson()), ", which nobody added"),
                  {read});
    }
    return std::ranges::all_of(adds, [&](OpIndex add) {
      const bool is_needed = add == adds[0];
      return (history_[add].pending && !is_needed) || PlaceAdd(add, is_needed);
    });
  }

  bool PlaceRead(std::size_t place) {
    const OpIndex read = reads_[place];
    const std::size_t before =
        place == 0 ? 0 : ItemsOf(reads_[place - 1]).size();
    std::vector<const Value*> fresh;
    for (const Value& item : ItemsOf(read)) {
      const std::size_t last =
          std::exchange(members_[item].last_read, place + 1);
      if (last == place + 1) {
        return Fail(Concat(history_.Summary(read), " has ",
                           Abridged(item.ToJson()), " twice"),
                    {read});
      }
      if (last == 0) fresh.push_back(&item);
    }
    if (ItemsOf(read).size() != before + fresh.size()) {
      return Fail(Concat(history_.Summary(reads_[place - 1]), " and ",
                         history_.Summary(read),
                         " each have an item that the other lacks"),
                  {reads_[place - 1], read});
    }
    if (!fresh.empty()) {
      NextStage();
      for (const Value* item : fresh) {
        if (!PlaceAddsOf(*item, read)) return false;
      }
      NextStage();
    }
    return Place(read, /*holds_back_others=*/true) ||
           Fail(Concat(history_.Summary(read), " can only come after ",
                       history_.Summary(floor_.cause),
                       ", but had returned before that began"),
                {read, floor_.cause});
  }

  const BoundHistory& history_;
  absl::flat_hash_map<Value, Member> members_;
  std::vector<OpIndex> reads_;  // The completed ones, smallest first.
  Floor floor_;
  Floor next_floor_;
  std::size_t stage_ = 0;
  std::vector<std::tuple<Stamp, std::size_t, OpIndex>> placed_;
  CheckResult result_;
};

}  // namespace

std::optional<CheckResult> MonitorGrowingSet(const BoundHistory& history) {
  const bool only_grows =
      std::ranges::all_of(history.by_call(), [&history](OpIndex index) {
        const std::string_view name = history.call(index).name;
        return name == "add" || name == "read";
      });
  if (!only_grows || !ItemsIn(history.initial_value()).empty())
    return std::nullopt;
  return GrowingSetMonitor(history).Run();
}

}  // namespace plumbline::internal
