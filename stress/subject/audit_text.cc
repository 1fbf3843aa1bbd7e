#include "plumbline/stress/subject/audit_text.h"

#include <algorithm>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/subject/run.h"

namespace plumbline::internal {
namespace {

Verdict VerdictOf(const AuditedSite::Trial& trial) {
  return trial.outcome.ok() ? trial.outcome->report.result.verdict
                            : Verdict::kUndecided;
}

const char* FindingOn(const AuditedSite& audited) {
  if (VerdictOf(audited.trials.back()) == Verdict::kLinearizable)
    return "not needed by the scenarios searched";
  const auto failures =
      std::ranges::count(audited.trials, Verdict::kViolation, VerdictOf);
  return failures == std::ssize(audited.site.WeakerOrders()) ? "needed"
                                                             : "undecided";
}

std::string OutcomeOf(const AuditedSite::Trial& trial) {
  if (!trial.outcome.ok())
    return Concat("ends in an error: ", trial.outcome.status().message());
  const ExploreReport& run = trial.outcome->report;
  if (VerdictOf(trial) == Verdict::kLinearizable)
    return Concat("passes ", Counted(run.schedules, "schedule"),
                  run.complete ? ", a complete search" : "");
  return Concat(
      VerdictOf(trial) == Verdict::kViolation ? "fails: " : "is undecided: ",
      run.result.reason);
}

}  // namespace

std::string AuditText(
    std::span<AuditedSite> sites,
    absl::FunctionRef<absl::StatusOr<std::string>(Explored&)> save) {
  if (sites.empty())
    return "No order to audit: no step was on an atomic of yours with more "
           "than relaxed.\n";
  std::string text = "The memory orders, each weakened by itself:\n";
  for (AuditedSite& audited : sites) {
    text +=
        Concat("  ", NameOfOrder(audited.site.strongest), " on ",
               Printable(audited.site.Name()), ": ", FindingOn(audited), "\n");
    for (AuditedSite::Trial& trial : audited.trials) {
      text += Concat("    As ", NameOfOrder(trial.order), " it ",
                     Printable(OutcomeOf(trial)), "\n");
      if (VerdictOf(trial) == Verdict::kViolation)
        text += "      " + SavedLine("The schedule", save(*trial.outcome));
    }
  }
  return text +
         "An order that was not needed may be with other calls, with load "
         "buffering,\n"
         "or once another has been weakened.\n";
}

}  // namespace plumbline::internal
