#include "plumbline/checkers/translate/translate.h"

#include <algorithm>
#include <chrono>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/translate/choose_model.h"
#include "plumbline/checkers/translate/no_values.h"
#include "plumbline/checkers/translate/terms.h"
#include "plumbline/checkers/translate/unread_results.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

const Value* InitialFor(const History& history, const CheckOptions& options) {
  return options.initial.has_value() ? &*options.initial
                                     : FromHeader(history, "initial");
}

// Nothing if none is named.
std::optional<std::string> NamedModel(const History& history,
                                      const CheckOptions& options) {
  if (!options.model.name().empty()) return options.model.name();
  const Value* named = FromHeader(history, "model");
  if (named == nullptr) return std::nullopt;
  return std::string(named->AsString().value_or(""));
}

// A set may have the operations of a snapshot-set; see Model::refine.
const Model& Widest(const Model& model) {
  return model.name == "set" ? **FindModel("snapshot-set") : model;
}

bool NeedsNoWork(const Model& model, const History& history,
                 const Wording& wording) {
  return wording.results.empty() &&
         (wording.spelling == Spelling::kFixed ||
          IsInTermsOf(model, history, wording.spelling));
}

absl::Status Rewrite(const Model& model, const CheckOptions& options,
                     const Wording& wording, History& history) {
  absl::StatusOr<Translation> made = InTermsOf(model, history, wording);
  if (!made.ok()) return made.status();
  const absl::Status settled =
      SettleNoValues(model, InitialFor(history, options), wording, *made);
  history = std::move(made->history);
  return settled;
}

bool ShowsOverdraft(const Operation& op) {
  const auto is_negative = [](const Value& amount) {
    return amount.AsInt().value_or(0) < 0;
  };
  if (const Value::Array* amounts = op.result.AsArray())
    return std::ranges::any_of(*amounts, is_negative);
  return op.result.AsObject() != nullptr &&
         std::ranges::any_of(*op.result.AsObject(), [&](const auto& account) {
           return is_negative(account.second);
         });
}

// What a bank's history does not say, and Jepsen's checker is told.
absl::Status CheckBankIsKnown(const History& history, bool is_named,
                              bool has_initial, const Wording& wording) {
  const auto overdrawn = std::ranges::find_if(history, ShowsOverdraft);
  if (!is_named && overdrawn != history.end()) {
    return AtWordFromLine(overdrawn->line, "read",
                          BadInput("a balance is below 0; choose --model bank, "
                                   "which forbids that, or bank-overdraft"));
  }
  if (has_initial) return absl::OkStatus();
  const auto reads = std::ranges::count_if(history, [&](const Operation& op) {
    return !op.pending && history.name(op) == "read";
  });
  if (reads == 1) {
    return BadInput(
        "one read of a bank can be checked only against the first "
        R"(balances; give them, as in --initial '{"0":100,"1":0}')");
  }
  wording.warn("any first balances are allowed; --initial gives them");
  return absl::OkStatus();
}

absl::Status PutInTerms(History& history, const CheckOptions& options,
                        const Wording& wording) {
  if (!wording.no_values.empty()) history = WithGivenNoValues(history, wording);
  const bool has_initial = InitialFor(history, options) != nullptr;
  const std::optional<std::string> named = NamedModel(history, options);
  const absl::StatusOr<std::shared_ptr<const Model>> chosen =
      named ? FindModel(*named)
            : ChooseModelByCalls(history, has_initial, wording);
  if (!chosen.ok()) return named ? absl::OkStatus() : chosen.status();
  // A set widens again if it must, and else has its monitor.
  if (!named)
    history.header()["model"] =
        (*chosen)->name == "snapshot-set" ? "set" : (*chosen)->name;
  const Model& model = Widest(**chosen);
  absl::Status status;
  if (!NeedsNoWork(model, history, wording)) {
    status = Rewrite(model, options, wording, history);
    if (status.ok())
      status = SettleUnreadResults(model, options, wording, history);
  }
  if (!status.ok() || !model.name.starts_with("bank")) return status;
  return CheckBankIsKnown(history, named.has_value(), has_initial, wording);
}

// A result, though there is no return stamp.
bool IsUnstampedAnswer(const Operation& op) {
  if (!op.pending || op.result.is_null()) return false;
  return !op.result.AsString() ||
         (!IsUnset(op.result) &&
          OutcomeOf("status", op.result) == Outcome::kDone);
}

void ForgetPendingResults(History& history) {
  for (Operation& op : history) {
    if (op.pending) op.Forget();
  }
}

// Each such call returns just before its process's next, or else last of all.
History WithAnswersStamped(History history) {
  std::vector<Operation*> latest_first;
  Stamp end = history[0].call;
  for (Operation& op : history) {
    latest_first.push_back(&op);
    end = std::max(end, op.pending ? op.call : op.ret);
  }
  std::ranges::sort(latest_first, std::greater(), &Operation::call);
  absl::flat_hash_map<std::int64_t, Stamp> next_call;
  for (Operation* op : latest_first) {
    const auto [next, is_last] = next_call.try_emplace(op->process, end);
    const Stamp until = std::exchange(next->second, op->call);
    if (IsUnstampedAnswer(*op))
      op->Complete(is_last || until == op->call ? until : until - 1,
                   op->result);
  }
  ForgetPendingResults(history);
  return history;
}

bool HasVerdict(Verdict verdict, const History& history, CheckOptions options) {
  options.timeout = options.timeout.value_or(std::chrono::seconds(60)) / 4;
  const absl::StatusOr<CheckResult> result = Check(history, options);
  return result.ok() && result->verdict == verdict;
}

}  // namespace

absl::Status Translate(History& history, const CheckOptions& options,
                       const Wording& wording) {
  const auto answered = std::ranges::find_if(history, IsUnstampedAnswer);
  if (answered == history.end()) {
    ForgetPendingResults(history);
    return PutInTerms(history, options, wording);
  }
  // The stamp may be lost, or the result a placeholder. A verdict must hold
  // either way.
  absl::Status doubt = AtWordFromLine(
      answered->line, history.name(*answered),
      BadInput("a call has a result but no return stamp, and the verdict may "
               "rest on it; name the stamp with --field return=NAME, or give "
               "--failed pending if such calls never returned"));
  if (history.size() > 1 && std::ranges::all_of(history, &Operation::pending))
    return doubt;
  History stamped = WithAnswersStamped(history);
  ForgetPendingResults(history);
  if (absl::Status clear = PutInTerms(history, options, wording); !clear.ok())
    return clear;
  Wording quiet = wording;
  quiet.warn = Wording().warn;
  if ((PutInTerms(stamped, options, quiet).ok() &&
       HasVerdict(Verdict::kLinearizable, stamped, options)) ||
      HasVerdict(Verdict::kViolation, history, options))
    return absl::OkStatus();
  return doubt;
}

absl::Status TranslateForWriting(History& history, const Wording& wording) {
  ForgetPendingResults(history);
  if (!wording.no_values.empty()) history = WithGivenNoValues(history, wording);
  const std::optional<std::string> named = NamedModel(history, {});
  const absl::StatusOr<std::shared_ptr<const Model>> chosen =
      named ? FindModel(*named)
            : ChooseModelByCalls(history, history.header().contains("initial"),
                                 wording);
  if (chosen.ok()) {
    const Model& model = Widest(**chosen);
    return NeedsNoWork(model, history, wording)
               ? absl::OkStatus()
               : Rewrite(model, {}, wording, history);
  }
  const bool is_in_doubt =
      !wording.literal && wording.spelling != Spelling::kExact &&
      std::ranges::any_of(history, [](const Operation& op) {
        return op.result.AsString() && IsNoValueWord(*op.result.AsString());
      });
  return (is_in_doubt && !named) || !wording.results.empty() ? chosen.status()
                                                             : absl::OkStatus();
}

}  // namespace plumbline::internal
