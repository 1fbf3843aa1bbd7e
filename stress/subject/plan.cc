#include "plumbline/stress/subject/plan.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/subject/generators.h"
#include "plumbline/stress/subject/reference.h"

namespace plumbline::internal {

void Misuse(const std::string& message) {
  throw std::invalid_argument(message);
}

std::int64_t DrawBetween(Caller& caller, std::int64_t low, std::int64_t high) {
  if (low > high) Misuse(Concat("no number is between ", low, " and ", high));
  const std::uint64_t span = static_cast<std::uint64_t>(high) - low;
  // In two parts, since the count of all 64-bit numbers is not one.
  const std::uint64_t offset =
      span == UINT64_MAX ? 2 * caller.Below(span / 2 + 1) + caller.Below(2)
                         : caller.Below(span + 1);
  return static_cast<std::int64_t>(low + offset);
}

OpPlan::Performer::~Performer() = default;

OpPlan::OpPlan() = default;
OpPlan::OpPlan(const OpPlan& other) = default;
OpPlan& OpPlan::operator=(const OpPlan& other) = default;
OpPlan::~OpPlan() = default;

void OpPlan::PerformWith(const Performer* made) { performer.reset(made); }

Value OpPlan::Record(Caller& caller, std::span<const Value> args,
                     Body body) const {
  if (may_release && !DriverOf(caller.worker_).Admits(name, args)) return {};
  return caller.worker_.Call(name, args, [&] { return Attempt(body); });
}

Value OpPlan::Attempt(Body body) const {
  try {
    Value result = body();
    // A built-in container gives a null item just as it gives none.
    if (unwraps_result) return Unwrap(result);
    if (returns_on_success) return true;
    return result;
  } catch (const Abandoned&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;  // The machine's state, not the object's.
  } catch (...) {
    for (const auto& catcher : catchers) {
      if (std::optional<Value> result = catcher()) return *std::move(result);
    }
    if (own_model) return Value::Object{{"throws", CaughtTypeName()}};
    throw std::runtime_error(
        Concat(name, " threw ", DescribeCaught(),
               "; if it may, give its result with Throws"));
  }
}

std::int64_t OpPlan::DrawByHabit(Caller& caller, std::size_t argument) const {
  constexpr std::int64_t kRankStride = 1 << 24;
  switch (habits[argument]) {
    case Habit::kUnique:
      return caller.Unique();
    case Habit::kUniqueInAnyOrder:
      return DrawBetween(caller, 0, 7) * kRankStride + caller.Unique();
    default:
      return DrawBetween(caller, 0, 3);
  }
}

const OpPlan& Plan::Find(std::string_view op_name) const {
  for (const OpPlan& op : ops) {
    // Not memcmp, which in an instrumented program is an access to check.
    if (std::ranges::equal(op.name, op_name,
                           [](char a, char b) { return a == b; }))
      return op;
  }
  std::string names;
  for (const OpPlan& op : ops) AppendToList(names, op.name);
  Misuse(Concat("unknown operation ", Quoted(op_name), "; the subject has ",
                names));
}

const OpPlan& FindOp(const Plan& plan, std::string_view name) {
  return plan.Find(name);
}

bool Plan::Blocks() const { return std::ranges::any_of(ops, &OpPlan::blocks); }

Model ReferenceHints(const std::shared_ptr<const Plan>& plan) {
  return {.read_only = [plan](const Call& call) { return plan->Find(call.name).reads_only; },
          .key = !plan->keyed ? nullptr : +[](const Call& call) { return call.args.empty() ? Value() : call.args[0]; }};
}

}  // namespace plumbline::internal
