// A signed 64-bit counter, which wraps as std::atomic does.

#include <algorithm>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/models/sums.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum CounterOp : std::uint8_t { kInc, kDec, kFetchAdd, kReadCount, kAddCount };

struct CounterState {
  bool Step(const Call& call) {
    if (call.kind == kInc || call.kind == kDec) {
      Add(call.kind == kInc ? 1 : -1);
      return true;
    }
    const bool legal = call.kind == kAddCount || call.MayReturn(count);
    if (call.kind != kReadCount) Add(call.args[0].AsInt().value_or(0));
    return legal;
  }

  void Add(std::int64_t delta) {
    count =
        static_cast<std::int64_t>(static_cast<std::uint64_t>(count) + delta);
  }

  bool operator==(const CounterState&) const = default;
  std::size_t Hash() const { return count; }
  std::string Describe() const { return Concat("the counter is ", count); }

  std::int64_t count = 0;
};

absl::StatusOr<std::unique_ptr<State>> StartCounter(const Value* initial) {
  if (initial == nullptr) return MakeState(CounterState{});
  if (const auto count = initial->AsInt()) {
    return MakeState(CounterState{*count});
  }
  return BadInput("a counter's initial value must be a signed 64-bit integer");
}

absl::Status CheckIntegers(const BoundHistory& history) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kInc || call.kind == kDec) continue;
    if ((call.kind != kReadCount && !call.args[0].AsInt()) ||
        (call.kind != kAddCount && call.result != nullptr &&
         !call.result->AsInt())) {
      return history.Reject(
          index, "a counter takes and returns signed 64-bit integers: ");
    }
  }
  return absl::OkStatus();
}

// For Jepsen's counter, which has adds and no fetch_add.
std::optional<CheckResult> MonitorCounter(const BoundHistory& history) {
  if (std::ranges::count(history.history().names(), "add") == 0)
    return std::nullopt;
  Sums sums = {
      .start = Sums::Amounts{{0, history.initial_value().AsInt().value_or(0)}}};
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kFetchAdd) return std::nullopt;
    std::int64_t amount = call.kind == kInc ? 1 : -1;
    if (call.kind == kAddCount) amount = *call.args[0].AsInt();
    if (call.kind == kReadCount)
      amount = history[index].result.AsInt().value_or(0);
    sums.entries.push_back({call.kind == kReadCount, {{0, amount}}});
  }
  return MonitorSums(history, sums);
}

}  // namespace

Model CounterModel() {
  return {
      .name = "counter",
      .signatures = {{"inc", 0, {nullptr}},
                     {"dec", 0, {nullptr}},
                     {"fetch_add", 1},
                     {"read", 0},
                     {"add", 1, {nullptr}}},
      .start = StartCounter,
      .read_only = [](const Call& call) { return call.kind == kReadCount; },
      .state_before = [](const Call& call) -> std::optional<Value> {
        if (call.kind != kFetchAdd && call.kind != kReadCount)
          return std::nullopt;
        return *call.result;
      },
      .check_usage = CheckIntegers,
      .monitor = MonitorCounter,
  };
}

}  // namespace plumbline::internal
