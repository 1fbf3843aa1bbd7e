#include "plumbline/checkers/brute_force.h"

#include <array>
#include <optional>
#include <vector>

namespace plumbline::internal {
namespace {

Value ApplyToQueue(std::string_view name, std::span<const Value> args,
                   Value::Array items, Value& result) {
  if (name == "push") {
    items.push_back(args[0]);
  } else if (!items.empty()) {
    result = items.front();
    if (name == "pop") items.erase(items.begin());
  }
  return items;
}

// What `cell` holds after `op`, if that is legal. A token's cell is its owner.
std::optional<Value> Apply(std::string_view name, std::span<const Value> args,
                           const Operation& op, const Value& cell) {
  Value result;
  Value next = cell;
  if (name == "test_and_set") {
    result = cell.is_null() ? "won" : "lost";
    if (cell.is_null()) next = op.process;
  } else if (name == "reset") {
    if (cell != op.process) return std::nullopt;
    next = nullptr;
  } else if (name == "propose") {
    if (cell.is_null()) next = args[0];
    result = next;
  } else if (name == "flip") {
    if (cell.is_null() && !op.pending) next = op.result;
    result = next;
  } else if (name == "inc" || name == "dec") {
    next = *cell.AsInt() + (name == "inc" ? 1 : -1);
  } else if (name == "fetch_add") {
    result = cell;
    next = *cell.AsInt() + *args[0].AsInt();
  } else if (name == "push" || name == "pop" || name == "peek") {
    next = ApplyToQueue(name, args, *cell.AsArray(), result);
  } else if (name == "read") {
    result = cell;
  } else if (name == "write") {
    next = args[0];
  } else {
    result = cell == args[0];
    if (cell == args[0]) next = args[1];
  }
  if (!op.pending && op.result != result) return std::nullopt;
  return next;
}

class Permutations {
 public:
  Permutations(const History& history, bool keyed)
      : history_(history), keyed_(keyed), placed_(history.size()) {
    const auto initial = history.header().find("initial");
    if (initial != history.header().end()) cells_.fill(initial->second);
  }

  bool CanFinish() {
    bool finished = true;
    for (std::size_t i = 0; i < history_.size(); ++i) {
      if (placed_[i]) continue;
      finished = finished && history_[i].pending;
      if (MayGoNext(history_[i]) && CanFinishWith(i)) return true;
    }
    return finished;
  }

 private:
  bool MayGoNext(const Operation& op) const {
    for (std::size_t i = 0; i < history_.size(); ++i) {
      if (!placed_[i] && !history_[i].pending && history_[i].ret < op.call) {
        return false;
      }
    }
    return true;
  }

  bool CanFinishWith(std::size_t i) {
    const Operation& op = history_[i];
    const std::span<const Value> args = history_.args(op);
    Value& cell = cells_.at(keyed_ ? args[0].AsInt().value_or(-1) : 0);
    const std::optional<Value> next =
        Apply(history_.name(op), args.subspan(keyed_ ? 1 : 0), op, cell);
    if (!next.has_value()) return false;
    const Value before = std::exchange(cell, *next);
    placed_[i] = true;
    const bool finishes = CanFinish();
    placed_[i] = false;
    cell = before;
    return finishes;
  }

  const History& history_;
  const bool keyed_;
  std::vector<bool> placed_;
  std::array<Value, 8> cells_;
};

}  // namespace

Verdict BruteForce(const History& history, bool keyed) {
  return Permutations(history, keyed).CanFinish() ? Verdict::kLinearizable
                                                  : Verdict::kViolation;
}

}  // namespace plumbline::internal
