#include "plumbline/cli/findings.h"

#include <iostream>
#include <numeric>

#include "plumbline/checkers/explain/page.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/cli/paths.h"
#include "plumbline/cli/terminal.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

// This name sorts before the header's others.
constexpr std::string_view kCoreStart = R"({"plumbline":1,"_core_of":)";
constexpr std::string_view kWaitingCoreStart = R"({"plumbline":2,"_core_of":)";

void AddSteps(std::string_view key, std::string_view key_of_texts,
              const std::vector<OrderStep>& steps, const History& history,
              JsonLine& line) {
  std::vector<OpIndex> operations;
  Value::Array texts;
  for (const OrderStep& step : steps) {
    operations.push_back(step.op);
    texts.emplace_back(step.state);
  }
  line.AddOperations(key, history, operations).Add(key_of_texts, texts);
}

}  // namespace

absl::Status CheckDestinations(const ExplainOptions& options,
                               std::span<const std::string> inputs) {
  if (options.core.has_value() && options.core == options.html)
    return BadInput("--core and --html name the same file");
  absl::Status status = CheckDestination(options.core, kCoreStart, inputs);
  if (!status.ok())
    status = CheckDestination(options.core, kWaitingCoreStart, inputs);
  status.Update(CheckDestination(options.html, kPageStart, inputs));
  return status;
}

absl::Status PrepareDestinations(const std::optional<std::string>& out,
                                 const ExplainOptions& options) {
  const absl::Status created = out ? CreateFolder(*out) : absl::OkStatus();
  return created.ok() ? CheckDestinations(options) : created;
}

Findings::Findings(const History& history, const CheckOptions& check,
                   const CheckResult& result, const ExplainOptions& options)
    : history_(history), check_(check), result_(result), options_(options) {
  if (result.verdict == Verdict::kViolation)
    explanation_ = Explain(history, check, result, options.time_limit);
}

void Findings::Print() const {
  if (explanation_.has_value()) {
    std::cout << ExplanationText(history_, *explanation_, WantsColour())
              << std::flush;
  } else if (!result_.reason.empty()) {
    PrintLine(Concat("  ", result_.reason));
  }
}

void Findings::AddTo(JsonLine& line) const {
  line.AddResult(history_, result_, check_.consistency);
  if (!explanation_.has_value()) return;
  line.Add("explanation", ExplanationText(history_, *explanation_));
  if (explanation_->sequentially_consistent)
    line.Add("sequentially_consistent", true);
  if (!explanation_->has_core) return;
  const History& core = explanation_->core.history;
  std::vector<OpIndex> all(core.size());
  std::iota(all.begin(), all.end(), 0);
  line.AddOperations("core", core, all)
      .Add("core_header", core.header())
      .Add("core_minimal", !explanation_->core.out_of_time);
  if (explanation_->illegal.empty()) return;
  AddSteps("longest_order", "longest_order_states", explanation_->longest,
           history_, line);
  AddSteps("cannot_come_next", "cannot_come_next_reasons",
           explanation_->illegal, history_, line);
}

absl::Status Findings::WriteFiles(const std::string& title) const {
  if (!options_.html.has_value()) return WriteFiles(title, {}, "");
  const absl::StatusOr<std::vector<TracedStep>> steps = StepsOf(history_);
  if (steps.ok()) return WriteFiles(title, *steps, FixOf(history_));
  PrintWarning(title,
               Concat("the page shows no steps: ", steps.status().message()));
  return WriteFiles(title, {}, "");
}

absl::Status Findings::WriteFiles(const std::string& title,
                                  std::span<const TracedStep> steps,
                                  const std::string& fix) const {
  const auto write = [](const std::string& path,
                        const absl::StatusOr<std::string>& text) {
    return text.ok() ? WriteFile(path, *text, Existing::kReplace)
                     : At(Concat("cannot write ", path), text.status());
  };
  absl::Status status;
  if (options_.core.has_value() && explanation_.has_value()) {
    // A lost wake-up rests on all the other calls.
    History core = !explanation_->has_core && HasWaitingCalls(history_.header())
                       ? history_
                       : explanation_->core.history;
    core.header()["_core_of"] = Printable(title);
    status = write(*options_.core, WriteNative(core, /*with_lines=*/true));
  } else if (options_.core.has_value()) {
    PrintWarning(*options_.core, "not written, since there is no violation");
  }
  if (options_.html.has_value()) {
    status.Update(write(
        *options_.html,
        RenderPage({title, history_, check_, result_,
                    explanation_ ? &*explanation_ : nullptr, steps, fix})));
  }
  return status;
}

}  // namespace plumbline::internal
