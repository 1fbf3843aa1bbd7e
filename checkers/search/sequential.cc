#include "plumbline/checkers/search/sequential.h"

#include <algorithm>
#include <limits>
#include <map>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/search/dead_ends.h"
#include "plumbline/checkers/search/state_table.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Each process's calls, in chains along which each precedes the next. A process
// has several only if its stamps tie, or it goes on after a pending call.
struct Chains {
  struct Link {
    OpIndex index;
    std::size_t key;  // Numbered from 0, as are the processes.
    bool read_only;
  };
  struct Chain {
    std::size_t process;
    std::vector<Link> links;
  };

  explicit Chains(const BoundHistory& history) {
    const Model& model = history.model();
    absl::flat_hash_map<Value, std::size_t> key_numbers;
    absl::flat_hash_map<std::int64_t, std::size_t> process_numbers;
    std::vector<std::multimap<Stamp, std::size_t>> by_end;  // Of each process.
    for (const OpIndex index : history.by_call()) {
      const Operation& op = history[index];
      const Call call = history.call(index);
      const bool read_only = model.read_only && model.read_only(call);
      if (op.pending && read_only) continue;
      if (!op.pending) ++completed;
      const std::size_t key =
          key_numbers.try_emplace(model.key ? model.key(call) : Value(), keys)
              .first->second;
      const std::size_t process =
          process_numbers.try_emplace(op.process, processes).first->second;
      keys = key_numbers.size();
      processes = process_numbers.size();
      by_end.resize(processes);
      auto& ends = by_end[process];
      std::size_t chain = all.size();
      if (!ends.empty() && ends.begin()->first < op.call) {
        chain = ends.extract(ends.begin()).mapped();
      } else {
        all.push_back({process});
      }
      all[chain].links.push_back({index, key, read_only});
      ends.emplace(op.ret, chain);
    }
  }

  std::vector<Chain> all;
  std::size_t keys = 0;
  std::size_t processes = 0;
  std::size_t completed = 0;
};

class SequentialSearch {
 public:
  SequentialSearch(const BoundHistory& history, Budget& budget)
      : history_(history),
        budget_(budget),
        chains_(history),
        states_(history.initial_state(), budget),
        remaining_(chains_.completed),
        words_(1 + chains_.all.size() + chains_.keys),
        dead_ends_(0, words_.size(), budget) {
    words_[0] = 1;
  }

  CheckResult Run() && {
    while (remaining_ > 0) {
      if (!dead_ends_.Contains(0, words_)) {
        FindOpen();
        if (remaining_ < fewest_remaining_) {
          fewest_remaining_ = remaining_;
          furthest_ = Head(open_[0]).index;
        }
        if (TakeReadOnly() || TakeUpdate(0)) continue;
        dead_ends_.Add(0, words_);
      }
      if (!Backtrack()) {
        return {.verdict = Verdict::kViolation,
                .reason = Concat("no order is sequentially consistent; the ",
                                 "longest cannot go on with ",
                                 history_.Summary(furthest_)),
                .culprits = {furthest_}};
      }
    }
    CheckResult result{.verdict = Verdict::kLinearizable};
    result.order.reserve(stack_.size());
    for (const Frame& frame : stack_) result.order.push_back(frame.link.index);
    return result;
  }

 private:
  // One placed call, and what undoes it.
  struct Frame {
    Chains::Link link;
    std::size_t chain;
    std::size_t place_in_open;
    StateId state_before;
  };

  std::uint64_t& Placed(std::size_t chain) { return words_[1 + chain]; }
  std::uint64_t& StateOfKey(std::size_t key) {
    return words_[1 + chains_.all.size() + key];
  }
  const Chains::Link& Head(std::size_t chain) {
    return chains_.all[chain].links[Placed(chain)];
  }

  void Spend(std::size_t work) {
    work_ += work;
    if (work_ < 1024) return;
    work_ = 0;
    budget_.CheckTime();
  }

  // The chains whose head no call left in its process precedes.
  void FindOpen() {
    Spend(words_.size());
    const auto head = [this](std::size_t chain) -> const Operation& {
      return history_[Head(chain).index];
    };
    open_.clear();
    due_.assign(chains_.processes, std::numeric_limits<Stamp>::max());
    for (std::size_t chain = 0; chain < chains_.all.size(); ++chain) {
      if (Placed(chain) == chains_.all[chain].links.size()) continue;
      open_.push_back(chain);
      Stamp& due = due_[chains_.all[chain].process];
      due = std::min(due, head(chain).ret);
    }
    std::erase_if(open_, [&](std::size_t chain) {
      return due_[chains_.all[chain].process] < head(chain).call;
    });
    std::ranges::sort(open_, {}, [&](std::size_t chain) {
      return std::tuple(head(chain).ret, head(chain).pending, chain);
    });
  }

  bool TakeReadOnly() {
    for (std::size_t place = 0; place < open_.size(); ++place) {
      if (Head(open_[place]).read_only && Take(place)) return true;
    }
    return false;
  }

  bool TakeUpdate(std::size_t from) {
    for (std::size_t place = from; place < open_.size(); ++place) {
      if (!Head(open_[place]).read_only && Take(place)) return true;
    }
    return false;
  }

  bool Take(std::size_t place) {
    Spend(1);
    const std::size_t chain = open_[place];
    const Chains::Link& link = Head(chain);
    const bool pending = history_[link.index].pending;
    const auto before = static_cast<StateId>(StateOfKey(link.key));
    const std::optional<StateId> after =
        states_.Step(before, history_.call(link.index));
    if (!after.has_value() || (pending && after == before)) return false;
    stack_.push_back({link, chain, place, before});
    StateOfKey(link.key) = *after;
    ++Placed(chain);
    if (!pending) --remaining_;
    return true;
  }

  // Undoes calls until one has an alternative, and takes that.
  bool Backtrack() {
    while (!stack_.empty()) {
      const Frame frame = stack_.back();
      stack_.pop_back();
      StateOfKey(frame.link.key) = frame.state_before;
      --Placed(frame.chain);
      if (!history_[frame.link.index].pending) ++remaining_;
      FindOpen();
      if (!frame.link.read_only && TakeUpdate(frame.place_in_open + 1))
        return true;
      dead_ends_.Add(0, words_);
    }
    return false;
  }

  const BoundHistory& history_;
  Budget& budget_;
  const Chains chains_;
  StateTable states_;

  std::size_t remaining_;  // Completed calls that are not yet placed.
  // A 1, how much of each chain is placed, and each key's state.
  std::vector<std::uint64_t> words_;
  DeadEnds dead_ends_;  // All at one position, so that none is forgotten.
  std::vector<Frame> stack_;
  std::vector<std::size_t> open_;  // The earliest return first.
  std::vector<Stamp> due_;         // Each process's earliest return left.
  std::size_t work_ = 0;

  std::size_t fewest_remaining_ = SIZE_MAX;
  OpIndex furthest_ = 0;
};

}  // namespace

CheckResult SearchSequentially(const BoundHistory& history,
                               Budget& budget) try {
  return SequentialSearch(history, budget).Run();
} catch (const OutOfBudget& limit) {
  return {.reason = limit.what()};
}

bool LacksProcesses(const History& history) {
  return !history.empty() &&
         std::ranges::all_of(history, [](const Operation& op) {
           return op.line != 0 && op.process == op.line;
         });
}

}  // namespace plumbline::internal
