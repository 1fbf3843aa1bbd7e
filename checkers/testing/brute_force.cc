#include "plumbline/checkers/testing/brute_force.h"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

namespace plumbline::internal {
namespace {

// What an operation returns, and what the object then holds.
struct Reply {
  Value result;
  Value next;
};

Reply ApplyToContainer(const History& history, std::string_view name,
                       std::span<const Value> args, Value::Array items) {
  const Value::Object& header = history.header();
  if (name == "push") {
    if (!header.contains("capacity")) {
      items.push_back(args[0]);
      return {nullptr, items};
    }
    const bool room = header.at("capacity") != items.size();
    if (room) items.push_back(args[0]);
    return {room, items};
  }
  if (items.empty()) return {nullptr, items};
  auto next = header.at("model") == "stack" ? items.end() - 1 : items.begin();
  if (header.at("model") == "priority-queue") {
    next = std::ranges::max_element(items, {}, &Value::AsInt);
  }
  const Value result = *next;
  if (name == "pop") items.erase(next);
  return {result, items};
}

Reply ApplyTransaction(const Value& steps, Value::Object registers) {
  Value::Array done;
  for (const Value& step : *steps.AsArray()) {
    Value::Array parts = *step.AsArray();
    Value& held = registers[std::string(*parts[1].AsString())];
    if (parts[0] == "write") held = parts[2];
    parts[2] = held;
    done.emplace_back(parts);
  }
  return {done, registers};
}

std::optional<Reply> ApplyToLock(std::string_view name, std::int64_t process,
                                 const Value& owner) {
  const bool free = owner.is_null();
  const Value taken = free ? process : owner;
  if (name == "test_and_set") return Reply{free ? "won" : "lost", taken};
  if (name == "try_lock") return Reply{free, taken};
  if (name == "lock" && free) return Reply{nullptr, taken};
  if (name == "reset" && owner == process) return Reply{};
  if (name == "unlock" && !free) return Reply{};
  return std::nullopt;
}

// Nothing if `op` cannot happen while the object, or its key, holds `cell`.
std::optional<Reply> Apply(const History& history, const Operation& op,
                           std::span<const Value> args, const Value& cell,
                           const Value& initial) {
  const std::string_view name = history.name(op);
  const auto either = [&cell](const Value& other) {
    return cell.is_null() ? Reply{other, other} : Reply{cell, cell};
  };
  if (name == "propose") return either(args[0]);
  if (name == "flip") return either(op.result);
  if (name == "inc") return Reply{nullptr, *cell.AsInt() + 1};
  if (name == "dec") return Reply{nullptr, *cell.AsInt() - 1};
  if (name == "fetch_add") return Reply{cell, *cell.AsInt() + *args[0].AsInt()};
  if (name == "push" || name == "pop" || name == "peek") {
    return ApplyToContainer(history, name, args,
                            cell.is_null() ? Value::Array() : *cell.AsArray());
  }
  if (name == "read" || name == "get") return Reply{cell, cell};
  if (name == "write" || name == "put") return Reply{nullptr, args[0]};
  if (name == "cas") {
    return Reply{cell == args[0], cell == args[0] ? args[1] : cell};
  }
  if (name == "append") {
    return Reply{nullptr, std::string(cell.AsString().value_or("")) +
                              std::string(*args[0].AsString())};
  }
  if (name == "insert") return Reply{cell.is_null(), true};
  if (name == "contains") return Reply{!cell.is_null(), cell};
  if (name == "erase") {
    const bool set = history.header().at("model") == "set";
    return Reply{set ? Value(!cell.is_null()) : Value(), initial};
  }
  if (name == "txn") return ApplyTransaction(args[0], *cell.AsObject());
  return ApplyToLock(name, op.process, cell);
}

class Permutations {
 public:
  Permutations(const History& history, bool keyed)
      : history_(history), keyed_(keyed), placed_(history.size()) {
    const auto initial = history.header().find("initial");
    if (initial != history.header().end()) initial_ = initial->second;
    cells_.fill(initial_);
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
    const std::optional<Reply> reply =
        Apply(history_, op, args.subspan(keyed_ ? 1 : 0), cell, initial_);
    if (!reply || (!op.pending && op.result != reply->result)) return false;
    const Value before = std::exchange(cell, reply->next);
    placed_[i] = true;
    const bool finishes = CanFinish();
    placed_[i] = false;
    cell = before;
    return finishes;
  }

  const History& history_;
  const bool keyed_;
  std::vector<bool> placed_;
  Value initial_;
  std::array<Value, 8> cells_;
};

}  // namespace

Verdict BruteForce(const History& history, bool keyed) {
  return Permutations(history, keyed).CanFinish() ? Verdict::kLinearizable
                                                  : Verdict::kViolation;
}

}  // namespace plumbline::internal
