#include "plumbline/stress/subject/caller.h"

#include "plumbline/core/base/text.h"
#include "plumbline/stress/subject/cast.h"

namespace plumbline {

int Caller::index() const { return worker_.process(); }

int Caller::threads() const { return cast_.threads; }

std::uint64_t Caller::calls_left() const {
  return calls_ < worker_.operations() ? worker_.operations() - calls_ : 0;
}

bool Caller::Chance(double probability) { return worker_.Chance(probability); }

void Caller::Annotate(std::string text) { worker_.Annotate(std::move(text)); }

// By halves, since a Worker offers only chances.
std::uint64_t Caller::Below(std::uint64_t bound) {
  if (bound == 0) internal::Misuse("no number is below 0");
  std::uint64_t low = 0;
  while (bound > 1) {
    const std::uint64_t half = bound / 2;
    const bool lower =
        Chance(static_cast<double>(half) / static_cast<double>(bound));
    if (!lower) low += half;
    bound = lower ? half : bound - half;
  }
  return low;
}

std::int64_t Caller::Unique() { return unique_++ * cast_.lanes() + lane_ + 1; }

const internal::OpPlan& internal::OpPlan::Choose(Caller& caller) {
  const auto& menu = caller.cast_.menus[caller.index()];
  if (menu.empty())
    Misuse(Concat("thread ", caller.index(), " has no operation to choose"));
  std::size_t pick = 0;
  while (pick + 1 < menu.size() && !caller.Chance(menu[pick].chance)) ++pick;
  return *menu[pick].op;
}

Value Caller::CallAny() {
  return Perform(internal::OpPlan::Choose(*this), std::nullopt);
}

Value Caller::CallWith(std::string_view name, Given args) {
  return Perform(cast_.plan->Find(name), args);
}

Value Caller::Perform(const internal::OpPlan& op, Given args) {
  if (args.has_value() && args->size() != op.arguments) {
    internal::Misuse(internal::Concat(
        op.name, " takes ", internal::Counted(op.arguments, "argument"),
        ", not ", args->size()));
  }
  ++calls_;
  return op.performer->Perform(op, object_, *this, args);
}

}  // namespace plumbline
