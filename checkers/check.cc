#include "plumbline/checkers/check.h"

#include <array>
#include <new>
#include <utility>

#include "absl/strings/str_join.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/clan.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/partitions.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/text.h"

namespace plumbline {
namespace internal {
namespace {

struct Engine {
  std::string_view name;
  std::string_view only_model;  // Empty if it takes any.
  CheckResult (*run)(const BoundHistory& history, const CheckOptions& options);
};

// "auto" takes the first that fits the model.
constexpr std::array kEngines = {
    Engine{"clan", "tas",
           [](const BoundHistory& history, const CheckOptions&) {
             return CheckClans(history);
           }},
    Engine{"wing-gong", "",
           [](const BoundHistory& history, const CheckOptions& options) {
             Budget budget(options.timeout, options.max_memory_bytes);
             return SearchPartitions(history, budget);
           }},
};

absl::StatusOr<const Engine*> ChooseEngine(std::string_view name,
                                           const Model& model) {
  for (const Engine& engine : kEngines) {
    const bool fits =
        engine.only_model.empty() || engine.only_model == model.name;
    if (fits && (name == "auto" || name == engine.name)) return &engine;
    if (name == engine.name) {
      return BadInput("the ", name, " engine checks only the ",
                      engine.only_model, " model, not ", model.name);
    }
  }
  return BadInput("unknown engine ", Quoted(name), "; the engines are ",
                  absl::StrJoin(EngineNames(), ", "));
}

const Value* FromHeader(const History& history, std::string_view key) {
  const auto found = history.header().find(key);
  return found == history.header().end() ? nullptr : &found->second;
}

absl::StatusOr<const Model*> ChooseModel(const History& history,
                                         const CheckOptions& options) {
  if (!options.model.empty()) return FindModel(options.model);
  const Value* named = FromHeader(history, "model");
  if (named == nullptr) return InferModel(history);
  if (const auto name = named->AsString()) return FindModel(*name);
  return BadInput("the header's model must be a string, not ",
                  Abridged(named->ToJson()));
}

CheckResult RunAndVerify(const Engine& engine, const BoundHistory& history,
                         const CheckOptions& options) {
  try {
    CheckResult result = engine.run(history, options);
    if (result.verdict != Verdict::kLinearizable) return result;
    const absl::Status proof = VerifyOrder(history, result.order);
    if (proof.ok()) return result;
    return {.reason = Concat("a fault in Plumbline, please report it: the ",
                             "order found is wrong: ", proof.message())};
  } catch (const std::bad_alloc&) {
    return {.reason = "the system has no more memory"};
  }
}

}  // namespace

std::vector<std::string> EngineNames() {
  std::vector<std::string> names = {"auto"};
  for (const Engine& engine : kEngines) names.emplace_back(engine.name);
  return names;
}

}  // namespace internal

absl::StatusOr<CheckResult> Check(const History& history,
                                  const CheckOptions& options) {
  const auto model = internal::ChooseModel(history, options);
  if (!model.ok()) return model.status();
  const auto engine = internal::ChooseEngine(options.engine, **model);
  if (!engine.ok()) return engine.status();
  const Value* initial = options.initial.has_value()
                             ? &*options.initial
                             : internal::FromHeader(history, "initial");
  const auto bound = internal::BoundHistory::Bind(history, **model, initial);
  if (!bound.ok()) return bound.status();

  CheckResult result = internal::RunAndVerify(**engine, *bound, options);
  result.model = (*model)->name;
  result.engine = (*engine)->name;
  result.warnings = bound->warnings();
  return result;
}

}  // namespace plumbline
