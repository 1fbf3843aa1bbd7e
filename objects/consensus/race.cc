#include "plumbline/objects/consensus/race.h"

#include <algorithm>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

Runner Preferring(int value, std::int32_t round) {
  const auto narrow = static_cast<std::int16_t>(value);
  return {round, narrow, narrow};
}

}  // namespace

std::string ToText(Runner runner) {
  return Concat(runner.prefer == kBottom ? "none" : Concat(runner.prefer), "@",
                runner.round);
}

int Race::Run(int process, int input, const Guess& guess,
              bool (*agree)(int, int)) {
  std::vector<Runner> seen;
  Runner mine = Preferring(input, 1);
  while (true) {
    runners_[process].Write(mine);
    seen.clear();
    std::int32_t lead = 0;
    for (const auto& runner : runners_) {
      seen.push_back(runner.Read());
      lead = std::max(lead, seen.back().round);
    }
    const bool unopposed =
        std::all_of(seen.begin(), seen.end(), [&](const Runner& other) {
          return agree(other.prefer, mine.prefer) ||
                 other.round <= mine.round - 2;
        });
    if (unopposed && mine.round == lead) return mine.prefer;

    std::erase_if(seen, [lead](const Runner& r) { return r.round != lead; });
    const std::span<const Runner> leaders = seen;
    if (std::all_of(leaders.begin(), leaders.end(), [&](const Runner& leader) {
          return agree(leader.prefer, leaders[0].prefer);
        })) {
      mine = Preferring(leaders[0].prefer, mine.round + 1);
    } else if (mine.prefer != kBottom) {
      mine.prefer = kBottom;
    } else {
      mine = Preferring(guess(mine.round, leaders), mine.round + 1);
    }
  }
}

}  // namespace plumbline::internal
