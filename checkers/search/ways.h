// A set of the frontier search's ways, of which none is better than another.

#ifndef PLUMBLINE_CHECKERS_SEARCH_WAYS_H_
#define PLUMBLINE_CHECKERS_SEARCH_WAYS_H_

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "plumbline/checkers/search/problem.h"

namespace plumbline::internal {

using Word = std::uint64_t;

// A bit for each slot.
inline bool HasSlot(const Word* bits, std::uint32_t slot) {
  return (bits[slot / 64] >> (slot % 64)) % 2 != 0;
}
inline void SetSlot(Word* bits, std::uint32_t slot, bool value) {
  bits[slot / 64] = (bits[slot / 64] & ~(Word{1} << (slot % 64))) |
                    (Word{value} << (slot % 64));
}

struct Way {
  StateId state = StateTable::kInitial;
  std::uint32_t trail = 0;  // The last step that led here.
  std::uint32_t pendings_used = 0;
};

class Ways {
 public:
  // Which slots matter how, in comparing two ways.
  struct Masks {
    // Completed updates that cannot go unseen. Comparable ways agree on them.
    std::vector<Word> rigid;
    // Calls of which only the number used is compared.
    std::vector<Word> counted;
  };

  // `masks` may change only while it is empty, or before a Clear.
  Ways(Problem& problem, const Masks& masks)
      : problem_(problem),
        masks_(masks),
        words_(masks.rigid.size()),
        memory_(problem.budget) {}

  // `bits` are the owed slots, then the usable. Unless a way here is as good,
  // it is added, and those that it is better than are no longer alive.
  void Add(const Way& way, const Word* bits);
  void Clear();

  std::size_t size() const { return ways_.size(); }
  // The last one always is.
  bool alive(std::size_t i) const { return links_[i] != kDead; }
  Way& way(std::size_t i) { return ways_[i]; }
  Word* bits(std::size_t i) { return &bits_[2 * words_ * i]; }

 private:
  static constexpr std::uint32_t kEnd = ~std::uint32_t{0};
  static constexpr std::uint32_t kDead = kEnd - 1;

  bool IsAsGood(const Way& a, const Word* a_bits, const Way& b,
                const Word* b_bits) const;
  std::uint32_t& ChainOf(StateId state, const Word* owed);
  void Grow();

  Problem& problem_;
  const Masks& masks_;
  const std::size_t words_;
  MemoryAccount memory_;
  std::vector<Way> ways_;
  std::vector<Word> bits_;
  // A hash table of chains through `links_`.
  std::vector<std::uint32_t> chains_;
  std::vector<std::uint32_t> links_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_WAYS_H_
