#include "plumbline/stress/subject/caller.h"

#include <algorithm>
#include <stdexcept>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/subject/cast.h"
#include "plumbline/stress/subject/prompter.h"

namespace plumbline {

Caller::Caller(const internal::Cast& cast, void* object, Worker& worker,
               int lane, internal::Prompter* prompter)
    : cast_(cast),
      object_(object),
      worker_(worker),
      lane_(lane),
      prompter_(prompter),
      most_calls_(worker.operations()) {
  if (prompter == nullptr) return;
  // Past the numbers that the saved arguments may have been made from.
  unique_ = prompter->CountArguments();
  // The other lanes are those of Before and After.
  if (lane == worker.process())
    most_calls_ = std::min(most_calls_, prompter->CountOwnCalls());
}

int Caller::index() const { return worker_.process(); }

int Caller::threads() const { return cast_.threads; }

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
  if (caller.prompter_ != nullptr) {
    if (const OpPlan* saved = caller.prompter_->NextAmong(menu)) return *saved;
  }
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
  const Given saved = prompter_ != nullptr ? prompter_->Take(op) : std::nullopt;
  if (saved.has_value() && !args.has_value()) {
    try {
      return op.performer->Perform(op, object_, *this, saved);
    } catch (const std::invalid_argument& mistake) {
      // Such arguments can only be generated anew. The call has not begun.
      if (!std::string_view(mistake.what()).ends_with("can be decoded")) throw;
    }
  }
  return op.performer->Perform(op, object_, *this, args);
}

}  // namespace plumbline
