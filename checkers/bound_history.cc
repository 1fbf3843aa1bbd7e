#include "plumbline/checkers/bound_history.h"

#include <algorithm>
#include <atomic>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/parallel.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {
namespace {

bool Allows(const Signature& signature, const Value& result) {
  const std::vector<Value>& results = signature.results;
  return results.empty() ||
         std::find(results.begin(), results.end(), result) != results.end();
}

std::string ListResults(const Signature& signature) {
  std::string list;
  for (const Value& result : signature.results) {
    list += Concat(list.empty() ? "" : " or ", result.ToJson());
  }
  return list;
}

}  // namespace

BoundHistory::BoundHistory(const History& history, const Model& model)
    : history_(&history), model_(&model) {
  for (const std::string& name : history.names()) {
    const std::size_t kind = FindSignature(model, name);
    kind_of_name_.push_back(kind);
    model_names_.push_back(kind < model.signatures.size()
                               ? model.signatures[kind].name
                               : std::string_view(name));
  }
}

absl::StatusOr<BoundHistory> BoundHistory::Bind(const History& history,
                                                const Model& model,
                                                const Value* initial) {
  absl::StatusOr<std::unique_ptr<State>> state = model.start(initial);
  if (!state.ok()) return state.status();
  BoundHistory bound(history, model);
  bound.initial_state_ = *std::move(state);
  if (initial != nullptr) bound.initial_value_ = *initial;
  absl::Status status;
  // Starting a thread costs more than either job on a short history.
  constexpr std::size_t kLong = 50'000;
  if (history.size() < kLong) {
    status = bound.CheckOperations();
    bound.by_call_ = OrderByCall(history);
  } else {
    std::atomic<int> next = 0;
    RunOnThreads(2, [&] {
      for (int job = next++; job < 2; job = next++) {
        if (job == 0) status = bound.CheckOperations();
        if (job == 1) bound.by_call_ = OrderByCall(history);
      }
    });
  }
  if (status.ok()) status = bound.CheckProcesses();
  if (status.ok() && model.check_usage) status = model.check_usage(bound);
  if (!status.ok()) return status;
  return bound;
}

std::string BoundHistory::Summary(OpIndex index) const {
  const Operation& op = (*this)[index];
  return Concat(CallText(*history_, op), ResultText(op), " in ",
                CallerName(*history_, op.process));
}

absl::Status BoundHistory::Overlap(OpIndex first, OpIndex second) const {
  return Reject(
      second, "call",
      Concat("ill-formed history: two calls of one ", CallerNoun(*history_),
             " overlap: ", Describe(first), " and "));
}

absl::Status BoundHistory::Reject(OpIndex index, std::string_view word,
                                  std::string_view message) const {
  return AtWordFromLine((*this)[index].line, word,
                        BadInput(message, Describe(index)));
}

absl::Status BoundHistory::CheckOperations() {
  bool any_completed = false;
  for (OpIndex index = 0; index < size(); ++index) {
    const Operation& op = (*this)[index];
    if (!model_->signatures.empty()) {
      if (absl::Status fits = CheckSignature(index); !fits.ok()) return fits;
    }
    if (op.pending) continue;
    any_completed = true;
    if (op.ret < op.call) {
      return Reject(index, "return",
                    "a call returns before it starts; expected the later stamp "
                    "as its return: ");
    }
  }
  if (!any_completed) {
    warnings_.emplace_back("no call returned, so there is nothing to refute");
  }
  return absl::OkStatus();
}

absl::Status BoundHistory::CheckSignature(OpIndex index) {
  const Call bound = call(index);
  if (bound.kind == model_->signatures.size()) {
    return Reject(
        index, bound.name,
        Concat("unknown operation, which --op NAME=OP can rename; the ",
               model_->name, " model has ", ListOperations(*model_), ": "));
  }
  const Signature& signature = model_->signatures[bound.kind];
  if (bound.args.size() != signature.arguments) {
    return Reject(index, "args",
                  Concat(signature.name, " takes ",
                         Counted(signature.arguments, "argument"),
                         (*this)[index].line != 0
                             ? "; --field args=NAME,NAME names their fields"
                             : "",
                         ": "));
  }
  if (bound.result == nullptr || Allows(signature, *bound.result)) {
    return absl::OkStatus();
  }
  if (!signature.ReturnsNothing()) {
    return Reject(
        index, "result",
        Concat(signature.name, " must return ", ListResults(signature),
               *bound.result == 0 || *bound.result == 1
                   ? Concat("; if 1 is true, give --result ", signature.name,
                            "=bool")
                   : "",
               ": "));
  }
  // These are the only warnings so far.
  if (warnings_.empty()) {
    warnings_.push_back(Concat(signature.name, " returns nothing, so its ",
                               "result is ignored: ", Describe(index)));
  }
  return absl::OkStatus();
}

absl::Status BoundHistory::CheckProcesses() {
  // Some formats make each call a process of its own.
  if (std::ranges::adjacent_find(*history_, std::greater_equal(),
                                 &Operation::process) == history_->end()) {
    return absl::OkStatus();
  }
  bool warned_of_tie = false;
  absl::flat_hash_map<std::int64_t, OpIndex> latest;
  for (const OpIndex index : by_call_) {
    const Operation& op = (*this)[index];
    const auto [place, first] = latest.try_emplace(op.process, index);
    if (first) continue;
    const OpIndex before = std::exchange(place->second, index);
    const Operation& previous = (*this)[before];
    if (previous.Precedes(op)) continue;
    // Of two calls with one stamp, the pending one may have been the first.
    if (previous.pending ||
        (op.pending && op.call == previous.call && previous.ret > op.call)) {
      const OpIndex abandoned = previous.pending ? before : index;
      if (!previous.pending) place->second = before;
      if (call_after_pending_.has_value()) continue;
      call_after_pending_.emplace(before, index);
      warnings_.push_back(
          Concat("a ", CallerNoun(*history_),
                 " goes on after a call that never returned, which ",
                 "may take effect at any later time: ", Describe(abandoned)));
    } else if (previous.ret > op.call) {
      return Overlap(before, index);
    } else if (!std::exchange(warned_of_tie, true)) {
      warnings_.push_back(Concat(
          "the clock is too coarse: calls of one ", CallerNoun(*history_),
          " share a stamp, and so count as concurrent: ", Describe(before),
          " and ", Describe(index)));
    }
  }
  return absl::OkStatus();
}

}  // namespace plumbline::internal
