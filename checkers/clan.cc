#include "plumbline/checkers/clan.h"

#include <algorithm>
#include <limits>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/tas.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

constexpr Stamp kEndOfTime = std::numeric_limits<Stamp>::max();

// A tenure in time. The token is taken in [may_start, must_start] and given up
// in [must_end, may_end].
struct Clan {
  Clan(const BoundHistory& history, const Tenure& tenure)
      : win(tenure.win),
        reset(tenure.reset),
        may_start(history[win].call),
        must_start(history[win].ret) {
    if (!is_reset()) return;
    // With equal stamps the reset's interval may come before the win's.
    must_end = std::max(history[reset].call, may_start);
    may_end = history[reset].ret;
    must_start = std::min(must_start, may_end);
  }

  bool is_reset() const { return reset != kNoOperation; }

  bool SharesInstantWith(const Clan& other) const {
    return is_reset() && other.is_reset() && must_start == other.must_end &&
           must_end == other.must_start;
  }

  bool operator<(const Clan& other) const {
    return std::tuple(must_start, must_end, !is_reset(), win) <
           std::tuple(other.must_start, other.must_end, !other.is_reset(),
                      other.win);
  }

  OpIndex win;
  OpIndex reset;
  Stamp may_start;
  Stamp must_start;
  Stamp must_end = kEndOfTime;
  Stamp may_end = kEndOfTime;
};

class ClanChecker {
 public:
  ClanChecker(const BoundHistory& history, TasRoles roles)
      : history_(history), losses_(std::move(roles.losses)) {
    clans_.reserve(roles.tenures.size() + 1);
    for (const Tenure& tenure : roles.tenures) {
      clans_.emplace_back(history, tenure);
    }
    std::sort(clans_.begin(), clans_.end());
    if (!roles.pending_attempts.empty() &&
        (clans_.empty() || clans_.back().is_reset())) {
      clans_.emplace_back(history, Tenure{roles.pending_attempts.front()});
    }
  }

  CheckResult Run() {
    for (std::size_t i = 1; i < clans_.size(); ++i) {
      const Clan& holder = clans_[i - 1];
      if (!holder.is_reset() || holder.must_end > clans_[i].must_start) {
        return TwoHolders(holder, clans_[i]);
      }
    }
    for (std::size_t first = 0, end = 0; first < clans_.size(); first = end) {
      end = first + 1;
      while (end < clans_.size() &&
             clans_[end].SharesInstantWith(clans_[first])) {
        ++end;
      }
      if (end - first > 1) ArrangeTie(first, end);
    }
    return PlaceLosses();
  }

 private:
  // The first of the tied clans must start by the time that any loser in the
  // gap before them returns. Of those that do, spend the one that ends first,
  // and keep the one that ends last for the gap after them.
  void ArrangeTie(std::size_t first, std::size_t end) {
    auto loss = losses_.begin();
    if (first > 0) {
      loss = std::partition_point(loss, losses_.end(), [&](OpIndex index) {
        return history_[index].call <= clans_[first - 1].may_end;
      });
    }
    Stamp deadline = clans_[first].must_start;
    for (; loss != losses_.end() && history_[*loss].call < deadline; ++loss) {
      deadline = std::min(deadline, history_[*loss].ret);
    }
    const std::span tie = std::span(clans_).subspan(first, end - first);
    std::sort(tie.begin(), tie.end(), [](const Clan& a, const Clan& b) {
      return std::tie(a.may_end, a.win) < std::tie(b.may_end, b.win);
    });
    const auto opener = std::find_if(tie.begin(), tie.end(), [&](Clan& clan) {
      return clan.may_start <= deadline;
    });
    if (opener != tie.end()) std::rotate(tie.begin(), opener, opener + 1);
  }

  // The earliest that clan i can take the token.
  Stamp StartOf(std::size_t i) const {
    return i == 0 ? clans_[i].may_start
                  : std::max(clans_[i].may_start, clans_[i - 1].must_end);
  }

  CheckResult PlaceLosses() const {
    std::vector<OpIndex> order;
    order.reserve(history_.size());
    auto loss = losses_.begin();
    for (std::size_t i = 0; i < clans_.size(); ++i) {
      const Clan& clan = clans_[i];
      const Stamp start = StartOf(i);
      const Stamp end = std::min(
          clan.may_end, i + 1 < clans_.size() ? StartOf(i + 1) : kEndOfTime);
      order.push_back(clan.win);
      for (; loss != losses_.end() && history_[*loss].call <= end; ++loss) {
        if (history_[*loss].ret < start) return LossInGap(*loss, i);
        order.push_back(*loss);
      }
      if (clan.is_reset()) order.push_back(clan.reset);
    }
    if (loss != losses_.end()) return LossInGap(*loss, clans_.size());
    return {.verdict = Verdict::kLinearizable, .order = std::move(order)};
  }

  CheckResult TwoHolders(const Clan& first, const Clan& second) const {
    const std::int64_t one = history_[first.win].process;
    const std::int64_t other = history_[second.win].process;
    std::vector<OpIndex> culprits = {first.win, second.win, first.reset,
                                     second.reset};
    std::erase(culprits, kNoOperation);
    return {.verdict = Verdict::kViolation,
            .reason = one == other
                          ? Concat("T1: ", CallerName(history_.history(), one),
                                   " won again while it held the token")
                          : Concat("T1: ", CallersNoun(history_.history()), " ",
                                   one, " and ", other,
                                   " held the token at the same time"),
            .culprits = std::move(culprits)};
  }

  // `loss` lies in the gap before clan `next`.
  CheckResult LossInGap(OpIndex loss, std::size_t next) const {
    std::vector<OpIndex> culprits;
    if (next > 0) culprits.push_back(clans_[next - 1].reset);
    culprits.push_back(loss);
    if (next < clans_.size()) culprits.push_back(clans_[next].win);
    const bool beside_tie =
        TiedWithPrevious(next + 1) || (next > 0 && TiedWithPrevious(next - 1));
    return {.verdict = Verdict::kViolation,
            .reason = Concat(
                "T2: ", CallerName(history_.history(), history_[loss].process),
                beside_tie ? " lost while the token was free, and no order of "
                             "the winners with equal stamps explains every loss"
                           : " lost at a time when nobody can have held the "
                             "token"),
            .culprits = std::move(culprits)};
  }

  bool TiedWithPrevious(std::size_t i) const {
    return i > 0 && i < clans_.size() &&
           clans_[i].SharesInstantWith(clans_[i - 1]);
  }

  const BoundHistory& history_;
  std::vector<OpIndex> losses_;
  std::vector<Clan> clans_;
};

}  // namespace

CheckResult CheckClans(const BoundHistory& history) {
  // Binding has shown that the roles can be assigned.
  return ClanChecker(history, AssignRoles(history).value()).Run();
}

}  // namespace plumbline::internal
