#include "plumbline/core/base/radix_sort.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace plumbline::internal {

std::vector<std::uint32_t> OrderByKey(std::span<const std::int64_t> keys) {
  constexpr int kDigitBits = 11;
  constexpr std::size_t kDigits = std::size_t{1} << kDigitBits;
  std::vector<std::uint32_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  if (keys.size() < kDigits / 8) {
    std::ranges::sort(
        order, {}, [keys](std::uint32_t i) { return std::pair(keys[i], i); });
    return order;
  }
  const auto [least, most] = std::ranges::minmax(keys);
  const std::uint64_t range = static_cast<std::uint64_t>(most) - least;
  // A word holds half of a key over its index; the high half is sorted last.
  std::vector<std::uint64_t> words(keys.size());
  std::vector<std::uint64_t> sorted(keys.size());
  for (int half = 0; half < 64 && range >> half != 0; half += 32) {
    for (std::size_t i = 0; i < order.size(); ++i) {
      words[i] =
          (static_cast<std::uint64_t>(keys[order[i]]) - least) >> half << 32 |
          order[i];
    }
    for (int shift = 32; shift < 64 && range >> half >> (shift - 32) != 0;
         shift += kDigitBits) {
      std::array<std::size_t, kDigits + 1> next{};
      for (const std::uint64_t word : words)
        ++next[(word >> shift) % kDigits + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (const std::uint64_t word : words)
        sorted[next[(word >> shift) % kDigits]++] = word;
      words.swap(sorted);
    }
    std::ranges::transform(words, order.begin(), [](std::uint64_t word) {
      return static_cast<std::uint32_t>(word);
    });
  }
  return order;
}

}  // namespace plumbline::internal
