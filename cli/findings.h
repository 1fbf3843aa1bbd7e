// What the subcommands say and write about a checked history.

#ifndef PLUMBLINE_CLI_FINDINGS_H_
#define PLUMBLINE_CLI_FINDINGS_H_

#include <chrono>
#include <optional>
#include <span>
#include <string>

#include "plumbline/checkers/explain/explain.h"
#include "plumbline/cli/output.h"
#include "plumbline/core/traced_step.h"

namespace plumbline::internal {

struct ExplainOptions {
  std::chrono::duration<double> time_limit = kExplainingTime;
  std::optional<std::string> core;
  std::optional<std::string> html;
};

class Findings {
 public:
  // Explains a violation. Its arguments must outlive it.
  Findings(const History& history, const CheckOptions& check,
           const CheckResult& result, const ExplainOptions& options);

  // The explanation, or why it is undecided.
  void Print() const;
  void AddTo(JsonLine& line) const;

  // The core and the page, as far as they are asked for. The page has the
  // header's steps and fix, or else those given.
  absl::Status WriteFiles(const std::string& title) const;
  absl::Status WriteFiles(const std::string& title,
                          std::span<const TracedStep> steps,
                          const std::string& fix) const;

 private:
  const History& history_;
  const CheckOptions& check_;
  const CheckResult& result_;
  const ExplainOptions& options_;
  std::optional<Explanation> explanation_;
};

// CheckDestination for the core and the page.
absl::Status CheckDestinations(const ExplainOptions& options,
                               std::span<const std::string> inputs = {});

// That, after making the folder `out`: better to learn of a bad one now than
// when a rare failure needs it.
absl::Status PrepareDestinations(const std::optional<std::string>& out,
                                 const ExplainOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_FINDINGS_H_
