#include "plumbline/stress/subject/prompter.h"

#include <algorithm>
#include <utility>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Not memcmp, which in an instrumented program is an access to check.
bool IsCallOf(const SavedCalls::Call& call, const OpPlan& op) {
  return std::ranges::equal(call.name, op.name,
                            [](char a, char b) { return a == b; });
}

}  // namespace

// For each thread [most, [name, argument...]...].
Value SavedCalls::ToValue() const {
  Value::Array all;
  for (const Thread& thread : threads) {
    Value::Array items = {thread.most};
    for (const Call& call : thread.calls) {
      Value::Array parts = {call.name};
      parts.insert(parts.end(), call.args.begin(), call.args.end());
      items.emplace_back(std::move(parts));
    }
    all.emplace_back(std::move(items));
  }
  return all;
}

absl::StatusOr<SavedCalls> SavedCalls::FromValue(const Value& value) {
  const auto malformed = [] {
    return BadInput(
        R"(the header's scenario must be like [[1,["push",7]],[1,["pop"]]])");
  };
  const auto is_a_list = [](const Value& list) {
    return list.AsArray() != nullptr && !list.AsArray()->empty();
  };
  if (!is_a_list(value)) return malformed();
  SavedCalls saved;
  for (const Value& thread : *value.AsArray()) {
    if (!is_a_list(thread)) return malformed();
    const std::span<const Value> items = *thread.AsArray();
    const std::int64_t most = items[0].AsInt().value_or(-1);
    if (most < 0) return malformed();
    saved.threads.push_back({{}, static_cast<std::uint64_t>(most)});
    for (const Value& call : items.subspan(1)) {
      if (!is_a_list(call)) return malformed();
      const Value::Array& parts = *call.AsArray();
      if (!parts[0].AsString().has_value()) return malformed();
      saved.threads.back().calls.push_back({std::string(*parts[0].AsString()),
                                            {parts.begin() + 1, parts.end()}});
    }
  }
  return saved;
}

absl::Status SavedCalls::CheckFit(const Plan& plan) const {
  for (const Thread& thread : threads) {
    for (const Call& call : thread.calls) {
      if (std::ranges::none_of(plan.ops, [&call](const OpPlan& op) {
            return IsCallOf(call, op) && op.arguments == call.args.size();
          }))
        return BadInput("it calls ", Quoted(call.name), " with ",
                        Counted(call.args.size(), "argument"),
                        ", and this test has no such operation");
    }
  }
  return absl::OkStatus();
}

std::uint64_t SavedCalls::MostOfAnyThread() const {
  std::uint64_t most = 0;
  for (const Thread& thread : threads)
    most = std::max(most,
                    std::min<std::uint64_t>(thread.most, thread.calls.size()));
  return most;
}

std::uint64_t Prompter::CountOwnCalls() const {
  return std::min<std::uint64_t>(own_->most, own_->calls.size() - next_);
}

std::int64_t Prompter::CountArguments() const {
  std::int64_t count = 0;
  for (const SavedCalls::Call& call : own_->calls)
    count += std::ssize(call.args);
  return count;
}

const OpPlan* Prompter::NextAmong(std::span<const Cast::Choice> menu) {
  for (; next_ < own_->calls.size(); ++next_) {
    for (const Cast::Choice& choice : menu) {
      if (IsCallOf(own_->calls[next_], *choice.op)) return choice.op;
    }
  }
  return nullptr;
}

OpPlan::Given Prompter::Take(const OpPlan& op) {
  if (next_ == own_->calls.size() || !IsCallOf(own_->calls[next_], op))
    return std::nullopt;
  return own_->calls[next_++].args;
}

}  // namespace plumbline::internal
