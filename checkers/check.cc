#include "plumbline/checkers/check.h"

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "absl/strings/str_join.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/clan.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/checkers/search/partitions.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/text.h"
#include "plumbline/core/type_name.h"

namespace plumbline {
namespace internal {
namespace {

struct Engine {
  std::string_view name;
  // Nothing if it does not apply.
  std::optional<CheckResult> (*run)(const BoundHistory& history,
                                    const CheckOptions& options);
};

// "auto" takes the first that applies.
constexpr std::array kEngines = {
    Engine{"clan",
           [](const BoundHistory& history,
              const CheckOptions&) -> std::optional<CheckResult> {
             if (history.model().name != "tas") return std::nullopt;
             return CheckClans(history);
           }},
    Engine{"monitor", [](const BoundHistory& history,
                         const CheckOptions&) { return RunMonitor(history); }},
    Engine{"wing-gong",
           [](const BoundHistory& history, const CheckOptions& options) {
             Budget budget(options.timeout, options.max_memory_bytes);
             return std::optional(SearchPartitions(history, budget));
           }},
};

absl::Status CheckEngineName(std::string_view name, const Model& model) {
  if (name == "clan" && model.name != "tas") {
    return BadInput("the clan engine checks only the tas model, not ",
                    model.name);
  }
  if (name == "auto" || std::ranges::count(kEngines, name, &Engine::name) > 0)
    return absl::OkStatus();
  return BadInput("unknown engine ", Quoted(name), "; the engines are ",
                  absl::StrJoin(EngineNames(), ", "));
}

const Value* FromHeader(const History& history, std::string_view key) {
  const auto found = history.header().find(key);
  return found == history.header().end() ? nullptr : &found->second;
}

absl::StatusOr<const Model*> ChooseModel(const History& history,
                                         const CheckOptions& options) {
  if (options.model.own() != nullptr) return options.model.own();
  if (!options.model.name().empty()) return FindModel(options.model.name());
  const Value* named = FromHeader(history, "model");
  if (named == nullptr) return InferModel(history);
  if (const auto name = named->AsString()) return FindModel(*name);
  return BadInput("the header's model must be a string, not ",
                  Abridged(named->ToJson()));
}

absl::StatusOr<Model> Bounded(const Model& model, const Value& capacity) {
  if (!model.with_capacity) {
    return BadInput("the ", model.name, " model takes no capacity");
  }
  if (capacity.AsInt().value_or(-1) < 0) {
    return BadInput("the capacity must be a whole number, not ",
                    Abridged(capacity.ToJson()));
  }
  return model.with_capacity(*capacity.AsInt());
}

CheckResult Verified(const BoundHistory& history, CheckResult result) {
  if (result.verdict != Verdict::kLinearizable) return result;
  const absl::Status proof = VerifyOrder(history, result.order);
  if (proof.ok()) return result;
  return {.reason = Concat("a fault in Plumbline, please report it: the ",
                           "order found is wrong: ", proof.message())};
}

CheckResult RunEngines(const BoundHistory& history,
                       const CheckOptions& options) {
  for (const Engine& engine : kEngines) {
    if (options.engine != "auto" && options.engine != engine.name) continue;
    if (std::optional<CheckResult> found = engine.run(history, options)) {
      CheckResult result = Verified(history, *std::move(found));
      result.engine = engine.name;
      return result;
    }
  }
  return {.reason = "no monitor applies to this history",
          .engine = options.engine};
}

absl::StatusOr<CheckResult> CheckAgainst(const Model& model,
                                         const History& history,
                                         const CheckOptions& options) {
  if (absl::Status known = CheckEngineName(options.engine, model); !known.ok())
    return known;
  const Value* initial = options.initial.has_value()
                             ? &*options.initial
                             : FromHeader(history, "initial");
  const auto bound = BoundHistory::Bind(history, model, initial);
  if (!bound.ok()) return bound.status();

  CheckResult result = RunEngines(*bound, options);
  result.model = model.name;
  result.warnings = bound->warnings();
  return result;
}

// A failure that may be spurious is always legal and has no effect, so the rest
// of the history decides.
absl::StatusOr<CheckResult> CheckWeakly(const Model& model,
                                        const History& history,
                                        const CheckOptions& options) {
  const Value* spurious = FromHeader(history, "spurious");
  if (spurious == nullptr) return CheckAgainst(model, history, options);
  const Value::Object* failures = spurious->AsObject();
  if (failures == nullptr) {
    return BadInput(R"(the header's spurious must be like {"pop":null})");
  }
  History rest = history.EmptyCopy();
  std::vector<OpIndex> original;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Operation& op = history[index];
    const auto failure = failures->find(history.name(op));
    if (op.pending || failure == failures->end() ||
        failure->second != op.result) {
      rest.AddCopy(history, op);
      original.push_back(index);
    }
  }
  absl::StatusOr<CheckResult> result = CheckAgainst(model, rest, options);
  if (!result.ok()) return result;
  for (OpIndex& index : result->culprits) index = original[index];
  for (OpIndex& index : result->order) index = original[index];
  return result;
}

}  // namespace

std::vector<std::string> EngineNames() {
  std::vector<std::string> names = {"auto"};
  for (const Engine& engine : kEngines) names.emplace_back(engine.name);
  return names;
}

}  // namespace internal

absl::StatusOr<CheckResult> Check(const History& history,
                                  const CheckOptions& options) try {
  const auto model = internal::ChooseModel(history, options);
  if (!model.ok()) return model.status();
  const Value* capacity = internal::FromHeader(history, "capacity");
  if (capacity == nullptr) {
    return internal::CheckWeakly(**model, history, options);
  }
  const auto bounded = internal::Bounded(**model, *capacity);
  if (!bounded.ok()) return bounded.status();
  return internal::CheckWeakly(*bounded, history, options);
} catch (const std::bad_alloc&) {
  return CheckResult{.reason = "the system has no more memory"};
} catch (...) {
  return internal::BadInput("the model threw ", internal::DescribeCaught());
}

}  // namespace plumbline
