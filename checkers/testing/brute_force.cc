#include "plumbline/checkers/testing/brute_force.h"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

namespace plumbline::internal {
namespace {

Value InitialOf(const History& history) {
  const Value* initial = FromHeader(history, "initial");
  return initial != nullptr ? *initial : Value();
}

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
  if (name == "add") return Reply{nullptr, *cell.AsInt() + *args[0].AsInt()};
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

// The deque and the loosely ordered containers, as one list in order of push.
// A producer-queue's holds [producer, item].
std::vector<Reply> ApplyToList(const History& history, const Operation& op,
                               std::span<const Value> args, Value::Array list) {
  const std::string model(*history.header().at("model").AsString());
  const std::string_view name = history.name(op);
  const bool tagged = model == "producer-queue";
  if (!args.empty()) {
    const Value* capacity = FromHeader(history, "capacity");
    if (capacity != nullptr && *capacity == list.size()) return {{false, list}};
    list.insert(name == "push_front" ? list.begin() : list.end(),
                tagged ? Value(Value::Array{op.process, args[0]}) : args[0]);
    return {{capacity != nullptr ? Value(true) : Value(), list}};
  }
  if (list.empty()) return {{nullptr, list}};
  const auto may_leave = [&](std::ptrdiff_t place) {
    if (name == "pop_front") return place == 0;
    if (name == "pop_back") return place + 1 == std::ssize(list);
    if (model == "bag") return true;
    if (!tagged) return place <= std::stoi(model.substr(model.find(':') + 1));
    return std::none_of(
        list.begin(), list.begin() + place, [&](const Value& older) {
          return older.AsArray()->at(0) == list[place].AsArray()->at(0);
        });
  };
  std::vector<Reply> replies;
  for (std::ptrdiff_t place = 0; place < std::ssize(list); ++place) {
    if (!may_leave(place)) continue;
    Value::Array rest = list;
    rest.erase(rest.begin() + place);
    replies.push_back(
        {tagged ? list[place].AsArray()->at(1) : list[place], rest});
  }
  return replies;
}

std::vector<Reply> ApplyToSemaphore(std::string_view name, std::int64_t count) {
  if (name == "release") return {{nullptr, count + 1}};
  if (name == "try_acquire")
    return {{count > 0, std::max<std::int64_t>(0, count - 1)}};
  if (count == 0) return {};
  return {{nullptr, count - 1}};
}

// `holders` is the number of readers, or -1 for a writer.
std::vector<Reply> ApplyToRwlock(std::string_view name, std::int64_t holders) {
  if (name == "lock" && holders == 0) return {{nullptr, -1}};
  if (name == "unlock" && holders == -1) return {{nullptr, 0}};
  if (name == "lock_shared" && holders >= 0) return {{nullptr, holders + 1}};
  if (name == "unlock_shared" && holders > 0) return {{nullptr, holders - 1}};
  if (name == "try_lock") return {{holders == 0, holders == 0 ? -1 : holders}};
  if (name == "try_lock_shared")
    return {{holders >= 0, holders >= 0 ? holders + 1 : holders}};
  return {};
}

// A key that is present holds [value].
std::vector<Reply> ApplyToMap(std::string_view name,
                              std::span<const Value> args, const Value& cell) {
  const bool absent = cell.is_null();
  if (name == "find") return {{absent ? cell : cell.AsArray()->at(0), cell}};
  if (name == "contains") return {{!absent, cell}};
  if (name == "erase") return {{!absent, nullptr}, {absent ? 0 : 1, nullptr}};
  const Value stored = Value::Array(1, args[0]);
  if (name == "insert") return {{absent, absent ? stored : cell}};
  return {{absent, stored}, {nullptr, stored}};
}

// The members are listed in ascending order, and so must a read's be.
std::vector<Reply> ApplyToMembers(std::string_view name,
                                  std::span<const Value> args,
                                  const Value::Array& members) {
  if (name == "read") return {{members, members}};
  Value::Array next = members;
  const bool present = std::erase(next, args[0]) > 0;
  if (name == "contains") return {{present, members}};
  if (name == "remove") return {{nullptr, next}};
  if (name == "erase") return {{present, next}};
  next.push_back(args[0]);
  std::ranges::sort(next, {}, &Value::AsInt);
  return {{name == "add" ? Value() : Value(!present), next}};
}

// Accounts are places in an array.
std::vector<Reply> ApplyToBank(bool allows_overdrafts,
                               std::span<const Value> args,
                               const Value::Array& balances) {
  if (args.empty()) {
    if (!allows_overdrafts && std::ranges::min(balances, IsLess).AsInt() < 0)
      return {};
    return {{balances, balances}};
  }
  Value::Array next = balances;
  for (const int side : {0, 1}) {
    Value& balance = next.at(*args[side].AsInt());
    balance = *balance.AsInt() + (side == 0 ? -1 : 1) * *args[2].AsInt();
  }
  return {{nullptr, next}, {false, balances}};
}

class Permutations {
 public:
  Permutations(const History& history, bool keyed, Consistency consistency)
      : history_(history),
        keyed_(keyed),
        sequential_(consistency == Consistency::kSequential),
        placed_(history.size()),
        drained_(history.size()) {
    cells_.fill(InitialOf(history));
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
      if (sequential_ && history_[i].process != op.process) continue;
      if (!placed_[i] && !history_[i].pending && history_[i].ret < op.call) {
        return false;
      }
    }
    return true;
  }

  bool CanFinishWith(std::size_t i) {
    const Operation& op = history_[i];
    if (history_.name(op) == "drain") return CanFinishWithAPopOf(i);
    const std::span<const Value> args = history_.args(op);
    Value& cell = cells_.at(keyed_ ? args[0].AsInt().value_or(-1) : 0);
    const Value before = cell;
    bool finishes = false;
    placed_[i] = true;
    for (const Reply& reply :
         Replies(history_, op, args.subspan(keyed_ ? 1 : 0), before)) {
      if (finishes || (!op.pending && op.result != reply.result)) continue;
      cell = reply.next;
      finishes = CanFinish();
    }
    placed_[i] = false;
    cell = before;
    return finishes;
  }

  // A drain is done once it has got all its items and then nothing.
  bool CanFinishWithAPopOf(std::size_t i) {
    const Operation& drain = history_[i];
    History one = history_.EmptyCopy();
    const Operation& pop = one.Add(drain.process, "pop", {}, 0);
    const bool ends =
        !drain.pending && drained_[i] == drain.result.AsArray()->size();
    const Value before = cells_[0];
    bool finishes = false;
    for (const Reply& reply : Replies(one, pop, {}, before)) {
      if (finishes || reply.result.is_null() != ends ||
          (!drain.pending && !ends &&
           reply.result != drain.result.AsArray()->at(drained_[i])))
        continue;
      cells_[0] = reply.next;
      placed_[i] = ends;
      ++drained_[i];
      finishes = CanFinish();
      --drained_[i];
    }
    placed_[i] = false;
    cells_[0] = before;
    return finishes;
  }

  const History& history_;
  const bool keyed_;
  const bool sequential_;
  std::vector<bool> placed_;
  std::vector<std::size_t> drained_;
  std::array<Value, 8> cells_;
};

}  // namespace

std::vector<Reply> Replies(const History& history, const Operation& op,
                           std::span<const Value> args, const Value& cell) {
  const Value* named = FromHeader(history, "model");
  const std::string_view model = named != nullptr ? *named->AsString() : "";
  const std::string_view name = history.name(op);
  if (model == "deque" || model == "bag" || model == "producer-queue" ||
      model.starts_with("relaxed-queue")) {
    return ApplyToList(history, op, args,
                       cell.is_null() ? Value::Array() : *cell.AsArray());
  }
  if (model == "semaphore")
    return ApplyToSemaphore(name, cell.AsInt().value_or(0));
  if (model == "rwlock") return ApplyToRwlock(name, cell.AsInt().value_or(0));
  if (model == "map") return ApplyToMap(name, args, cell);
  if (model == "snapshot-set") {
    return ApplyToMembers(name, args,
                          cell.is_null() ? Value::Array() : *cell.AsArray());
  }
  if (model.starts_with("bank"))
    return ApplyToBank(model != "bank", args, *cell.AsArray());
  std::optional<Reply> reply =
      Apply(history, op, args, cell, InitialOf(history));
  if (!reply.has_value()) return {};
  if (const Value* readings = FromHeader(history, "result_of");
      readings != nullptr && readings->AsObject()->contains(name)) {
    const bool old = readings->AsObject()->find(name)->second == "old";
    reply->result = old ? cell : reply->next;
  }
  return {*reply};
}

Verdict BruteForce(const History& history, bool keyed,
                   Consistency consistency) {
  return Permutations(history, keyed, consistency).CanFinish()
             ? Verdict::kLinearizable
             : Verdict::kViolation;
}

}  // namespace plumbline::internal
