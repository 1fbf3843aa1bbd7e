#include "plumbline/checkers/translate/translate.h"

#include <algorithm>
#include <utility>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/translate/choose_model.h"
#include "plumbline/checkers/translate/no_values.h"
#include "plumbline/checkers/translate/terms.h"
#include "plumbline/checkers/translate/unread_results.h"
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

}  // namespace

absl::Status Translate(History& history, const CheckOptions& options,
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

absl::Status TranslateForWriting(History& history, const Wording& wording) {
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
