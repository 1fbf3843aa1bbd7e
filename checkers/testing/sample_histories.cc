#include "plumbline/checkers/testing/sample_histories.h"

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <set>
#include <vector>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/testing/brute_force.h"

namespace plumbline::internal {
namespace {

struct Effect {
  std::string_view name;
  std::vector<Value> args;
  Value result;
};

// Runs `apply(process)` for one effect after another, and puts an interval
// around each. A process whose call is pending gives way to a new one.
template <typename Apply>
History Sample(std::string_view model, const Shape& shape, Random& random,
               Apply apply) {
  History history(model);
  history.Reserve(shape.operations);
  std::vector<std::int64_t> process(shape.processes);
  std::iota(process.begin(), process.end(), 0);
  std::vector<Stamp> busy_until(shape.processes);
  Stamp now = 0;
  while (history.size() < shape.operations) {
    now += random.Below(2);
    const int lane = random.Below(shape.processes);
    if (busy_until[lane] > now) continue;
    const Effect effect = apply(process[lane]);
    const Stamp call =
        std::max(busy_until[lane], now - random.Below(shape.reach + 1));
    Operation& op = history.Add(process[lane], effect.name, effect.args, call);
    if (random.Chance(shape.pending)) {
      process[lane] += shape.processes;
    } else {
      busy_until[lane] = now + random.Below(shape.reach + 1);
      op.Complete(busy_until[lane], effect.result);
    }
  }
  return history;
}

// Holds the items of a container, or the values that a register has had.
class SampleObject {
 public:
  SampleObject(std::string_view model, const Shape& shape, Random& random)
      : model_(model),
        wrong_(shape.wrong),
        random_(random),
        peeks_(random.Chance(0.5) ? 0 : 0.4) {}

  Effect Next() {
    if (model_ == "set" || model_ == "mutex") return UseBit();
    // Distinct, and in no order.
    const std::int64_t fresh =
        ++serial_ * 48271 % 2147483647 * 48271 % 2147483647;
    if (model_ == "consensus") {
      items_.push_back(random_.Below(3));
      return {"propose", {items_.back()}, items_[Choose(0)]};
    }
    const bool cell = model_ == "register";
    if (random_.Chance(0.45)) {
      items_.insert(model_ == "priority-queue"
                        ? std::ranges::upper_bound(items_, fresh)
                        : items_.end(),
                    fresh);
      return {cell ? "write" : "push", {fresh}};
    }
    const char* name = cell ? "read" : random_.Chance(peeks_) ? "peek" : "pop";
    if (items_.empty() || random_.Chance(wrong_ / 4)) return {name};
    const auto item =
        items_.begin() + Choose(model_ == "queue" ? 0 : std::ssize(items_) - 1);
    const Effect effect = {name, {}, *item};
    if (effect.name == "pop" && !random_.Chance(wrong_ / 8)) items_.erase(item);
    return effect;
  }

 private:
  std::ptrdiff_t Choose(std::ptrdiff_t right) {
    if (!random_.Chance(2 * wrong_)) return right;
    return std::clamp<std::ptrdiff_t>(right + random_.Below(5) - 2, 0,
                                      std::ssize(items_) - 1);
  }

  Effect UseBit() {
    const int key = model_ == "set" ? random_.Below(2) : 0;
    const bool seen = bits_[key] != random_.Chance(wrong_);
    const int kind = random_.Below(3);
    if (model_ == "mutex") {
      bits_[key] = !seen || kind == 0;
      return kind == 0 ? Effect{"try_lock", {}, !seen}
                       : Effect{seen ? "unlock" : "lock"};
    }
    if (kind == 0) return {"contains", {key}, seen};
    bits_[key] = kind == 1;
    return {kind == 1 ? "insert" : "erase", {key}, seen != (kind == 1)};
  }

  const std::string_view model_;
  const double wrong_;
  Random& random_;
  const double peeks_;
  std::int64_t serial_ = 0;
  std::deque<std::int64_t> items_;
  std::array<bool, 2> bits_{};
};

}  // namespace

History SampleHistory(std::string_view model, const Shape& shape,
                      Random& random) {
  SampleObject object(model, shape, random);
  return Sample(model, shape, random,
                [&](std::int64_t) { return object.Next(); });
}

History SampleOfOracle(const Value::Object& header, const Shape& shape,
                       Random& random) {
  const std::string_view name = *header.at("model").AsString();
  const std::shared_ptr<const Model> model = FindModel(name).value();
  const auto any_of = [&](const auto& all) -> const auto& {
    return all[random.Below(all.size())];
  };
  std::vector<Signature> signatures = model->signatures;
  std::erase_if(signatures,
                [](const Signature& s) { return s.name == "drain"; });
  const int values = random.Chance(0.5) ? 3 : 20;
  const Value first =
      header.contains("initial") ? header.at("initial") : Value();
  std::array<Value::Array, 2> states_of_key = {Value::Array(1, first),
                                               Value::Array(1, first)};
  History tried;
  tried.header() = header;
  History history = Sample(name, shape, random, [&](std::int64_t process) {
    while (true) {
      const Signature& signature = any_of(signatures);
      Value::Array args(signature.arguments);
      for (Value& arg : args) {
        if (const int number = random.Below(values); number > 0) arg = number;
      }
      const int key = model->key ? random.Below(2) : 0;
      if (model->key) args[0] = key;
      Value::Array& states = states_of_key[key];
      const std::vector<Reply> replies =
          Replies(tried, tried.Add(process, signature.name, args, 0),
                  std::span(args).subspan(model->key ? 1 : 0),
                  random.Chance(shape.wrong) ? any_of(states) : states.back());
      // Containers would mostly be empty.
      if (replies.empty() ||
          (signature.name.starts_with("pop") && tried.size() < 4))
        continue;
      const Reply& reply = any_of(replies);
      states.push_back(reply.next);
      return Effect{signature.name, args, reply.result};
    }
  });
  history.header() = header;
  return history;
}

History SampleWithValues(const Value::Object& header, const Shape& shape,
                         int values, Random& random) {
  const std::string_view model = *header.at("model").AsString();
  const bool kv = model == "kv";
  std::vector<std::string_view> names = {"push", "push", "pop", "pop"};
  if (random.Chance(0.5)) names.emplace_back("peek");
  if (model == "register") names = {"read", "write", "cas"};
  if (kv) names = {"get", "get", "put", "append", "append", "append"};
  std::int64_t serial = 0;
  const auto draw = [&]() -> Value {
    const std::int64_t number =
        values > 0 ? random.Below(values) : ++serial * 48271 % 65537;
    return kv ? Value(std::to_string(number) + ",") : Value(number);
  };
  std::deque<Value> states = {header.contains("initial") ? header.at("initial")
                                                         : Value()};
  History tried;
  tried.header() = header;
  History history = Sample(model, shape, random, [&](std::int64_t process) {
    const std::string_view name = names[random.Below(names.size())];
    Value::Array args;
    if (name == "cas") args.push_back(draw());
    if (name != "pop" && name != "peek" && name != "read" && name != "get")
      args.push_back(draw());
    const Reply reply =
        Replies(tried, tried.Add(process, name, args, 0), args,
                states[random.Chance(shape.wrong) ? random.Below(states.size())
                                                  : 0])[0];
    states.push_front(reply.next);
    if (states.size() > 6) states.pop_back();
    if (kv) args.insert(args.begin(), 0);
    return Effect{name, args, reply.result};
  });
  history.header() = header;
  return history;
}

History SampleTasHistory(const Shape& shape, Random& random) {
  std::set<std::int64_t> holders;
  return Sample("tas", shape, random, [&](std::int64_t process) -> Effect {
    if (holders.contains(process) && random.Chance(0.85)) {
      holders.erase(process);
      return {"reset"};
    }
    const bool won = holders.empty() != random.Chance(shape.wrong);
    if (won) holders.insert(process);
    return {"test_and_set", {}, won ? "won" : "lost"};
  });
}

History SampleRegisterHistory(const Shape& shape, Random& random) {
  std::vector<Value> cells(std::max(1, shape.keys));
  return Sample("register", shape, random, [&](std::int64_t) {
    const std::size_t key = random.Below(cells.size());
    Value& cell = cells[key];
    const Value seen = random.Chance(shape.wrong) ? random.Below(3) : cell;
    const Value old_value = random.Below(3);
    const Value new_value = random.Below(3);
    Effect effect = {"read", {}, seen};
    if (const int kind = random.Below(3); kind == 1) {
      effect = {"write", {new_value}};
      cell = new_value;
    } else if (kind == 2) {
      effect = {"cas", {old_value, new_value}, seen == old_value};
      if (seen == old_value) cell = new_value;
    }
    if (shape.keys > 0) effect.args.insert(effect.args.begin(), key);
    return effect;
  });
}

}  // namespace plumbline::internal
