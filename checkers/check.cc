#include "plumbline/checkers/check.h"

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "absl/strings/str_join.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/clan.h"
#include "plumbline/checkers/drains.h"
#include "plumbline/checkers/independent.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/checkers/search/partitions.h"
#include "plumbline/checkers/search/sequential.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/checkers/stuck.h"
#include "plumbline/checkers/tailored/tailored.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/core/waiting.h"

namespace plumbline {
namespace internal {
namespace {

struct Engine {
  const char* name;
  // Nothing if it does not apply.
  std::optional<CheckResult> (*run)(const BoundHistory& history,
                                    const CheckOptions& options);
};

CheckResult RunSearches(const BoundHistory& history,
                        const CheckOptions& options) {
  Budget budget(options.timeout, options.max_memory_bytes, options.progress);
  if (options.engine == "wing-gong" || !HasTailoredSearch(history.model()))
    return SearchPartitions(history, budget);
  return SearchTailored(history, budget, options.engine == kTailored);
}

// "auto" takes the first that applies, but runs the last two together.
constexpr std::array kEngines = {
    Engine{"clan",
           [](const BoundHistory& history,
              const CheckOptions&) -> std::optional<CheckResult> {
             if (history.model().name != "tas") return std::nullopt;
             return CheckClans(history);
           }},
    Engine{"monitor",
           [](const BoundHistory& history, const CheckOptions&) {
             const auto& own = history.model().monitor;
             return own ? own(history) : RunMonitor(history);
           }},
    Engine{kTailored,
           [](const BoundHistory& history,
              const CheckOptions& options) -> std::optional<CheckResult> {
             if (options.engine != kTailored ||
                 !HasTailoredSearch(history.model()))
               return std::nullopt;
             return RunSearches(history, options);
           }},
    Engine{"wing-gong",
           [](const BoundHistory& history, const CheckOptions& options) {
             return std::optional(RunSearches(history, options));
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

CheckResult Verified(const BoundHistory& history, CheckResult result,
                     Consistency consistency) {
  if (result.verdict != Verdict::kLinearizable) return result;
  const absl::Status proof = VerifyOrder(history, result.order, consistency);
  if (proof.ok()) return result;
  return {.reason = Concat("a fault in Plumbline, please report it: the ",
                           "order found is wrong: ", proof.message())};
}

CheckResult RunEngines(const BoundHistory& history,
                       const CheckOptions& options) {
  for (const Engine& engine : kEngines) {
    if (options.engine != "auto" && options.engine != engine.name) continue;
    if (options.progress != nullptr) options.progress->engine = engine.name;
    if (std::optional<CheckResult> found = engine.run(history, options)) {
      CheckResult result =
          Verified(history, *std::move(found), Consistency::kLinearizable);
      if (result.engine.empty()) result.engine = engine.name;
      return result;
    }
  }
  return {.reason = Concat(
              options.engine == kTailored ? "no tailored search" : "no monitor",
              " applies to this history"),
          .engine = options.engine};
}

// A linearization will do, and is far easier to find.
CheckResult RunSequentially(const BoundHistory& history, CheckOptions options) {
  constexpr const char* kEngine = "sequential";
  Budget budget(options.timeout, options.max_memory_bytes);
  options.timeout = options.timeout.value_or(std::chrono::seconds(20)) / 2;
  CheckResult result = RunEngines(history, options);
  if (result.verdict == Verdict::kLinearizable) return result;
  if (options.progress != nullptr) options.progress->engine = kEngine;
  result = Verified(history, SearchSequentially(history, budget),
                    Consistency::kSequential);
  result.engine = kEngine;
  return result;
}

absl::Status CheckConsistency(const History& history,
                              const CheckOptions& options) {
  if (options.consistency != Consistency::kSequential) return absl::OkStatus();
  if (options.engine != "auto") {
    return BadInput("the engine ", Quoted(options.engine),
                    " decides only linearizability; for sequential ",
                    "consistency, leave it as auto");
  }
  if (!HasIndependentKeys(history)) return absl::OkStatus();
  return BadInput("sequential consistency cannot be checked with independent ",
                  "keys, since each may have it and the whole not; use a ",
                  "model with keys, such as kv");
}

absl::StatusOr<CheckResult> CheckAgainst(const Setting& setting,
                                         const History& history,
                                         const CheckOptions& options) {
  const Model& model = setting.model();
  if (absl::Status known = CheckEngineName(options.engine, model); !known.ok())
    return known;
  const auto bound = setting.Bind(history);
  if (!bound.ok()) return bound.status();
  if (HasDrains(*bound)) return CheckWithDrains(*bound, options);

  const bool sequential = options.consistency == Consistency::kSequential;
  CheckResult result = sequential ? RunSequentially(*bound, options)
                                  : RunEngines(*bound, options);
  result.model = model.name;
  result.warnings = bound->warnings();
  if (sequential && LacksProcesses(history)) {
    result.warnings.push_back(
        Concat("each call is a ", CallerNoun(history),
               " of its own, so they may go in any order"));
  }
  return result;
}

absl::StatusOr<CheckResult> CheckWeakly(const Setting& setting,
                                        const History& history,
                                        const CheckOptions& options) {
  // Those failures must be well-formed too, in all but their results.
  Model lenient = setting.model();
  lenient.check_usage = nullptr;
  for (Signature& signature : lenient.signatures) signature.results.clear();
  if (const auto whole = BoundHistory::Bind(history, lenient, nullptr);
      !whole.ok())
    return whole.status();

  History rest = history.EmptyCopy();
  std::vector<OpIndex> original;
  for (OpIndex index = 0; index < history.size(); ++index) {
    if (setting.IsSpurious(history, history[index])) continue;
    rest.AddCopy(history, history[index]);
    original.push_back(index);
  }
  absl::StatusOr<CheckResult> result = CheckAgainst(setting, rest, options);
  if (!result.ok()) return result;
  for (OpIndex& index : result->culprits) index = original[index];
  for (OpIndex& index : result->order) index = original[index];
  return result;
}

absl::StatusOr<CheckResult> CheckAsWhole(const Setting& setting,
                                         const History& history,
                                         const CheckOptions& options) {
  if (HasIndependentKeys(history)) {
    CheckOptions named = options;
    if (named.model.name().empty()) named.model = setting.model().name;
    return CheckIndependentKeys(history, named);
  }
  return setting.allows_spurious_failures()
             ? CheckWeakly(setting, history, options)
             : CheckAgainst(setting, history, options);
}

// core/formats/recovery.h gives the argument.
absl::StatusOr<CheckResult> CheckPart(const Setting& setting,
                                      const History& history,
                                      const CheckOptions& options) {
  if (options.consistency == Consistency::kSequential) {
    return CheckResult{.reason =
                           "the file was cut off, and under sequential "
                           "consistency a later call might explain anything",
                       .model = setting.model().name,
                       .engine = "none"};
  }
  if (*FromHeader(history, kCutOff) != kAtATime) {
    return CheckResult{.reason =
                           "the file was cut off, and a lost line might "
                           "explain anything; if its lines "
                           "are in order of call, say so with --sorted-by-call",
                       .model = setting.model().name,
                       .engine = "none"};
  }
  absl::StatusOr<CheckResult> result = CheckAsWhole(setting, history, options);
  if (result.ok() && result->verdict == Verdict::kLinearizable) {
    result->verdict = Verdict::kUndecided;
    result->reason =
        "the file was cut off; the part that is left is linearizable";
    result->order.clear();
  }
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
  if (internal::HasWaitingCalls(history.header()))
    return internal::CheckWithWaitingCalls(history, options);
  const auto setting = internal::Setting::Of(history, options);
  if (!setting.ok()) return setting.status();
  if (absl::Status fits = internal::CheckConsistency(history, options);
      !fits.ok())
    return fits;
  return history.header().contains(internal::kCutOff)
             ? internal::CheckPart(*setting, history, options)
             : internal::CheckAsWhole(*setting, history, options);
} catch (const std::bad_alloc&) {
  return CheckResult{.reason = "the system has no more memory"};
} catch (...) {
  return internal::BadInput("the model threw ", internal::DescribeCaught());
}

}  // namespace plumbline
