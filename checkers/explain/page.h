// A history as one HTML file that needs no network. Its sources are in page/.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_PAGE_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_PAGE_H_

#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/checkers/explain/explain.h"
#include "plumbline/core/traced_step.h"

namespace plumbline::internal {

// Every page starts with this.
inline constexpr std::string_view kPageStart =
    "<!DOCTYPE html>\n<!-- Plumbline -->";

struct PageContent {
  std::string title;
  const History& history;
  const CheckOptions& options;
  const CheckResult& result;
  const Explanation* explanation = nullptr;  // Of a violation.
  std::span<const TracedStep> steps{};       // If explored; in order of number.
  std::string fix{};                         // Shown only with steps.
};

// Of more than 100,000 calls, it shows those around the violation, or the
// first. Of many steps, it shows the last.
absl::StatusOr<std::string> RenderPage(const PageContent& content);

// Made from page/ by the build, with a place for the data.
std::string_view PageTemplate();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_PAGE_H_
