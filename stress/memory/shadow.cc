#include "plumbline/stress/memory/shadow.h"

#include <utility>

namespace plumbline::internal {

void Shadow::Clear() {
  generation_ += kGeneration;
  if (generation_ == 0) {
    std::ranges::fill(slots_, Word());
    generation_ = kGeneration;
  }
  room_ = slots_.size() / 4;
}

Shadow::Word& Shadow::Grow(std::uintptr_t word) {
  const std::vector<Word> old =
      std::exchange(slots_, std::vector<Word>(2 * slots_.size()));
  --shift_;
  room_ = old.size() / 4;
  for (const Word& slot : old) {
    if (slot.key >= generation_) SlotOf(slot.key) = slot;
  }
  return SlotOf(word);
}

}  // namespace plumbline::internal
