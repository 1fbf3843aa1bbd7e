#include "plumbline/checkers/sample_histories.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <vector>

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

}  // namespace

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
