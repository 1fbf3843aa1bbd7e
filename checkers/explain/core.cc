#include "plumbline/checkers/explain/core.h"

#include <algorithm>
#include <tuple>

#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/explain/steps.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/core/base/stop_request.h"

namespace plumbline::internal {
namespace {

// While it works, a call's `line` is its index in the whole history.
class Reducer {
 public:
  Reducer(const History& whole, const CheckOptions& options,
          const CheckResult& result, std::chrono::duration<double> time_limit)
      : whole_(whole),
        options_(options),
        setting_(Setting::Of(whole, options).value()),
        time_limit_(time_limit) {
    options_.initial.reset();
    options_.engine = "auto";
    History& start = core_.history = whole.EmptyCopy();
    start.header() = setting_.Header();
    InheritCallerNoun(whole, start);
    start.Reserve(whole.size());
    core_.result = result;
    core_.result.culprits.clear();
    const absl::flat_hash_set<OpIndex> blamed(result.culprits.begin(),
                                              result.culprits.end());
    for (OpIndex index = 0; index < whole.size(); ++index) {
      if (setting_.IsSpurious(whole, whole[index])) continue;
      if (blamed.contains(index)) {
        core_.result.culprits.push_back(static_cast<OpIndex>(start.size()));
      }
      start.AddCopy(whole, whole[index]).line = index;
    }
  }

  Core Run() && {
    do {
      progress_ = false;
      if (options_.consistency == Consistency::kSequential) {
        for (const auto drop : kSequentialDrops) Drop(drop);
      } else {
        for (const auto drop : kDrops) {
          if (drop == IdleCalls) Restart();
          Drop(drop);
        }
        Cut();
      }
      if (!progress_) ForgetResults();
    } while (progress_);
    for (OpIndex index = 0; index < core_.history.size(); ++index) {
      Operation& op = core_.history[index];
      if (op.line == anchor_) core_.anchor = index;
      core_.origin.push_back(op.line);
      op.line = whole_[op.line].line;
    }
    return std::move(core_);
  }

 private:
  std::chrono::duration<double> TimeLeft() const {
    return time_limit_ - (std::chrono::steady_clock::now() - start_);
  }

  bool InTime() {
    core_.out_of_time |= TimeLeft().count() <= 0 || StopRequested();
    return !core_.out_of_time;
  }

  BoundHistory Bind(const History& history) const {
    return setting_.BindAsItIs(history).value();
  }

  // A core that kept a pop of 7 and lost the push would fail, but for a reason
  // that is not true of the whole. So would one that lost its anchor.
  bool StaysTrue(const History& candidate) const {
    absl::flat_hash_set<Value> answers;
    bool has_anchor = !anchor_.has_value();
    for (const Operation& op : candidate) {
      has_anchor |= op.line == anchor_;
      if (!op.result.is_null() && !op.result.AsBool())
        answers.insert(op.result);
    }
    for (const Operation& op : candidate) {
      for (const Value& arg : candidate.args(op)) answers.erase(arg);
    }
    if (candidate.header().contains("initial"))
      answers.erase(candidate.header().at("initial"));
    const History& current = core_.history;
    return has_anchor &&
           (answers.empty() ||
            std::ranges::none_of(current, [&](const Operation& op) {
              return std::ranges::any_of(
                  current.args(op),
                  [&](const Value& arg) { return answers.contains(arg); });
            }));
  }

  bool Try(History candidate) {
    if (!InTime() || !StaysTrue(candidate)) return false;
    options_.timeout = TimeLeft() / 4;
    absl::StatusOr<CheckResult> result = Check(candidate, options_);
    if (!result.ok() || result->verdict != Verdict::kViolation) return false;
    core_.history = std::move(candidate);
    core_.result = *std::move(result);
    progress_ = true;
    return true;
  }

  // All the groups without a culprit at once, and then ever smaller runs.
  void Drop(Droppable (*step)(const BoundHistory& history)) {
    if (!InTime()) return;
    const Droppable droppable =
        step == Detours ? DetoursWithin(Bind(core_.history), TimeLeft())
                        : step(Bind(core_.history));
    if (!InTime() || droppable.groups == 0) return;
    const History base = core_.history;
    std::vector<bool> dropped(droppable.groups);
    const auto attempt = [&](std::vector<bool> more) {
      if (more == dropped || !droppable.Allows(more) ||
          !Try(Without(base, droppable, more)))
        return;
      dropped = std::move(more);
    };
    std::vector<bool> blameless(droppable.groups, true);
    for (OpIndex index = 0; index < base.size(); ++index) {
      const std::uint32_t group = droppable.group_of_op[index];
      if (group != Droppable::kKept && base[index].line == anchor_)
        blameless[group] = false;
    }
    for (const OpIndex culprit : core_.result.culprits) {
      const std::uint32_t group = droppable.group_of_op[culprit];
      if (group != Droppable::kKept) blameless[group] = false;
    }
    attempt(blameless);
    // After a great gain, it is cheaper to begin again from what is left.
    for (std::size_t run = droppable.groups;
         run > 0 && 2 * core_.history.size() >= base.size(); run /= 2) {
      for (std::size_t first = 0; first < droppable.groups && InTime();
           first += run) {
        std::vector<bool> more = dropped;
        std::fill_n(more.begin() + static_cast<std::ptrdiff_t>(first),
                    std::min(run, droppable.groups - first), true);
        attempt(std::move(more));
      }
    }
  }

  // From anchors ever further before the culprits, and only up to those.
  void Restart() {
    if (!InTime()) return;
    const History base = core_.history;
    const BoundHistory bound = Bind(base);
    if (!HasOneKey(bound)) return;
    Stamp start = std::numeric_limits<Stamp>::min();
    Stamp end = start;
    for (const OpIndex culprit : core_.result.culprits) {
      start = std::max(start, base[culprit].call);
      end = std::max(end, base[culprit].ret);
    }
    std::vector<OpIndex> anchors = Anchors(bound);
    std::erase_if(anchors,
                  [&](OpIndex index) { return base[index].ret >= start; });
    const std::optional<std::uint32_t> earlier = anchor_;
    for (std::size_t back = 1; back <= anchors.size() && InTime();
         back += 1 + back / 4) {
      const OpIndex anchor = anchors[anchors.size() - back];
      History rest = RestartAt(bound, anchor);
      if (rest.size() == base.size()) continue;
      anchor_ = base[anchor].line;
      if (Try(CutAt(rest, end)) ||
          (end < base[bound.by_call().back()].call && Try(std::move(rest))))
        return;
    }
    anchor_ = earlier;
  }

  // A violation stays one as time goes on, so bisection finds where it starts.
  void Cut() {
    const History base = core_.history;
    std::vector<Stamp> returns;
    for (const Operation& op : base) {
      if (!op.pending) returns.push_back(op.ret);
    }
    std::ranges::sort(returns);
    std::ignore = std::ranges::partition_point(returns, [&](Stamp time) {
      History cut = CutAt(base, time);
      return cut.size() < base.size() && !Try(std::move(cut));
    });
  }

  // A return with no result stays, since it shows what came before what.
  void ForgetResults() {
    for (OpIndex index = 0; index < core_.history.size() && InTime(); ++index) {
      const History& current = core_.history;
      const Operation& op = current[index];
      if (op.result.is_null() || op.line == anchor_ ||
          current.name(op).find("push") != std::string_view::npos)
        continue;
      History candidate = current;
      candidate[index].Forget();
      Try(std::move(candidate));
    }
  }

  const History& whole_;
  CheckOptions options_;
  const Setting setting_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  const std::chrono::duration<double> time_limit_;
  Core core_;
  std::optional<std::uint32_t> anchor_;
  bool progress_ = false;
};

}  // namespace

Core FindCore(const History& history, const CheckOptions& options,
              const CheckResult& result,
              std::chrono::duration<double> time_limit) {
  return Reducer(history, options, result, time_limit).Run();
}

}  // namespace plumbline::internal
