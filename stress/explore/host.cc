#include "plumbline/stress/explore/host.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_join.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {

std::string NameOfActor(int who) {
  if (who >= 0) return Concat("thread ", who);
  return who == Host::kMaker ? "the constructor" : "the destructor";
}

bool DoubtForHiddenAtomics(std::span<const std::string> places,
                           CheckResult& result) {
  constexpr std::size_t kMostNamed = 4;
  if (places.empty()) return false;
  const std::size_t named = std::min(places.size(), kMostNamed);
  result.reason = Concat(
      result.verdict == Verdict::kLinearizable ? "nothing failed"
                                               : result.reason,
      "; but the code ran atomic operations that cannot be explored, in the "
      "inline assembly at ",
      absl::StrJoin(places.first(named), ", "),
      named < places.size() ? Concat(" and ", places.size() - named, " more")
                            : "",
      ": build it with <stdatomic.h> or the __atomic builtins in their place, "
      "or test it on real threads");
  result.verdict = Verdict::kUndecided;
  result.order.clear();
  return true;
}

std::chrono::duration<double> Host::StepTimeout() const {
  const std::chrono::duration<double> brief = std::chrono::seconds(1);
  return may_spin_unseen ? std::min(venue.hang_timeout, brief)
                         : venue.hang_timeout;
}

Fault Host::Describe(const Mishap& mishap, int who) {
  if (mishap.kind == Mishap::Kind::kStuck) {
    return {Concat("hang: ", NameOfActor(who), " runs for ",
                   StepTimeout().count(), " s without a step"),
            Fault::Kind::kStuck};
  }
  return {Concat("crash: ", NameOfActor(who),
                 mishap.kind == Mishap::Kind::kExit
                     ? " calls exit"
                     : Concat(" gets SIG", sigabbrev_np(mishap.signal))),
          Fault::Kind::kCrash};
}

}  // namespace plumbline::internal
