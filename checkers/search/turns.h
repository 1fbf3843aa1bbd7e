// Searches that take turns, since none is the quickest on every history. Turns
// are counted in steps, so a history always gets the same answer.

#ifndef PLUMBLINE_CHECKERS_SEARCH_TURNS_H_
#define PLUMBLINE_CHECKERS_SEARCH_TURNS_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

class Search {
 public:
  virtual ~Search() = default;

  // Goes on for about so many steps, of very roughly ten nanoseconds. Gives
  // nothing if there is more to do, and kUndecided if it has ended without an
  // answer. May throw OutOfBudget.
  virtual std::optional<CheckResult> Run(std::uint64_t steps) = 0;
};

// It ends with the first verdict. A search that runs out of memory leaves its
// share to the others.
class Turns : public Search {
 public:
  using Maker = std::function<std::unique_ptr<Search>()>;

  // The search is made at its first turn, which is `head_start` steps longer.
  // Its turns are in proportion to `share`.
  void Add(Maker make, std::uint64_t share = 1, std::uint64_t head_start = 0);

  std::optional<CheckResult> Run(std::uint64_t steps) override;

 private:
  struct Player {
    Maker make;
    std::uint64_t share;
    std::uint64_t head_start;
    std::unique_ptr<Search> search;
  };

  std::optional<CheckResult> Play(Player& player, std::uint64_t steps);

  std::vector<Player> players_;
  std::size_t next_ = 0;
  CheckResult gave_up_;
};

// Runs it until it ends.
CheckResult Finish(Search& search);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_TURNS_H_
