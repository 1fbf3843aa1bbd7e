// What is known of each word of memory in one execution.

#ifndef PLUMBLINE_STRESS_MEMORY_SHADOW_H_
#define PLUMBLINE_STRESS_MEMORY_SHADOW_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace plumbline::internal {

inline constexpr std::uintptr_t kWordBytes = 8;

// Calls `visit(word, bytes)` for each word of a range, with a bit for each of
// its bytes that the range has.
template <typename Visit>
[[gnu::always_inline]] inline void ForEachWord(std::uintptr_t address,
                                               std::size_t size,
                                               const Visit& visit) {
  std::uintptr_t word = address / kWordBytes;
  std::size_t offset = address % kWordBytes;
  while (offset + size > kWordBytes) [[unlikely]] {
    visit(word++, static_cast<std::uint8_t>(0xffU << offset));
    size -= kWordBytes - offset;
    offset = 0;
  }
  visit(word, static_cast<std::uint8_t>(((1U << size) - 1) << offset));
}

// A hash table that is emptied in constant time, by counting generations.
class Shadow {
 public:
  // Addresses have 47 bits. One more makes a space for objects that have none.
  static constexpr std::uintptr_t kImaginary = std::uintptr_t{1} << 47;

  struct Word {
    std::uint64_t key = 0;
    // Each starts a list in its owner's pool, or is 0.
    std::uint32_t traces = 0;
    std::uint32_t releases = 0;
    std::uint32_t locations = 0;
    // The bytes that have been written plainly or freed since their last atomic
    // access.
    std::uint8_t overwritten = 0;
  };

  Shadow() : slots_(1 << kFirstBits) {}

  void Clear();

  // The reference lasts until the next call of this.
  [[gnu::always_inline]] Word& operator[](std::uintptr_t word) {
    Word* slot = &SlotOf(word);
    if (slot->key < generation_) {
      if (--room_ == 0) [[unlikely]]
        slot = &Grow(word);
      *slot = {KeyOf(word)};
    }
    return *slot;
  }

  [[gnu::always_inline]] Word* Find(std::uintptr_t word) {
    Word& slot = SlotOf(word);
    return slot.key < generation_ ? nullptr : &slot;
  }

  // Calls `visit(Word&, bytes)` for the words of a range that are in the table.
  template <typename Visit>
  void ForEachKnown(std::uintptr_t address, std::size_t size,
                    const Visit& visit) {
    const auto visit_if_known = [&](std::uintptr_t word, std::uint8_t bytes) {
      if (Word* known = Find(word)) visit(*known, bytes);
    };
    if (size / kWordBytes <= slots_.size())
      return ForEachWord(address, size, visit_if_known);
    for (const Word& slot : slots_) {
      const std::uintptr_t start = slot.key % kGeneration * kWordBytes;
      const std::uintptr_t first = std::max(start, address);
      const std::uintptr_t end = std::min(start + kWordBytes, address + size);
      if (slot.key >= generation_ && first < end)
        ForEachWord(first, end - first, visit_if_known);
    }
  }

  static std::uintptr_t AddressOf(const Word& word) {
    return word.key % kGeneration * kWordBytes;
  }

 private:
  static constexpr int kFirstBits = 10;
  static constexpr std::uint64_t kGeneration = 2 * kImaginary / kWordBytes;

  std::uint64_t KeyOf(std::uintptr_t word) const {
    return generation_ | word % kGeneration;
  }

  [[gnu::always_inline]] Word& SlotOf(std::uintptr_t word) {
    const std::uint64_t key = KeyOf(word);
    std::size_t index = (word % kGeneration * 0x9e3779b97f4a7c15) >> shift_;
    while (slots_[index].key != key && slots_[index].key >= generation_)
        [[unlikely]]
      index = (index + 1) & (slots_.size() - 1);
    return slots_[index];
  }

  // Gives the empty slot for `word`.
  Word& Grow(std::uintptr_t word);

  std::vector<Word> slots_;
  int shift_ = 64 - kFirstBits;
  std::size_t room_ = slots_.size() / 4;
  std::uint64_t generation_ = kGeneration;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_SHADOW_H_
