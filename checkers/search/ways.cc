#include "plumbline/checkers/search/ways.h"

#include <algorithm>

namespace plumbline::internal {

bool Ways::IsAsGood(const Way& a, const Word* a_bits, const Way& b,
                    const Word* b_bits) const {
  if (a.state != b.state || a.pendings_used > b.pendings_used) return false;
  for (std::size_t i = 0; i < words_; ++i) {
    const Word owes_more = a_bits[i] & ~b_bits[i];
    const Word can_use_less =
        b_bits[words_ + i] & ~a_bits[words_ + i] & ~masks_.counted[i];
    if ((owes_more | can_use_less) != 0) return false;
  }
  return true;
}

std::uint32_t& Ways::ChainOf(StateId state, const Word* owed) {
  Word hash = state;
  for (std::size_t i = 0; i < words_; ++i) {
    hash = (std::rotl(hash, 32) ^ (owed[i] & masks_.rigid[i])) *
           0x9e3779b97f4a7c15;
  }
  return chains_[hash >> (64 - std::countr_zero(chains_.size()))];
}

void Ways::Add(const Way& way, const Word* new_bits) {
  if (ways_.size() >= chains_.size()) Grow();
  std::uint32_t& first = ChainOf(way.state, new_bits);
  std::uint64_t compared = 0;
  for (std::uint32_t* link = &first; *link != kEnd; ++compared) {
    const std::uint32_t other = *link;
    if (IsAsGood(ways_[other], bits(other), way, new_bits))
      return problem_.Spend(1 + compared / 2);
    if (IsAsGood(way, new_bits, ways_[other], bits(other))) {
      *link = std::exchange(links_[other], kDead);
    } else {
      link = &links_[other];
    }
  }
  links_.push_back(
      std::exchange(first, static_cast<std::uint32_t>(ways_.size())));
  ways_.push_back(way);
  bits_.insert(bits_.end(), new_bits, new_bits + 2 * words_);
  problem_.Spend(2 + compared / 2);
}

void Ways::Grow() {
  const std::size_t size = std::max<std::size_t>(16, 2 * chains_.size());
  if (size > kDead / 2) throw OutOfBudget("the search met more than 2^30 ways");
  if (size > ways_.capacity()) {
    // Twice, since the old and the new exist together for a moment.
    memory_.Charge(
        (size - ways_.capacity()) * 2 *
        (sizeof(Way) + 2 * sizeof(kEnd) + 2 * words_ * sizeof(Word)));
    ways_.reserve(size);
  }
  chains_.assign(size, kEnd);
  for (std::uint32_t i = 0; i < ways_.size(); ++i) {
    if (alive(i))
      links_[i] = std::exchange(ChainOf(ways_[i].state, bits(i)), i);
  }
}

void Ways::Clear() {
  chains_.assign(std::min(chains_.size(), std::bit_ceil(ways_.size() + 16)),
                 kEnd);
  ways_.clear();
  bits_.clear();
  links_.clear();
}

}  // namespace plumbline::internal
