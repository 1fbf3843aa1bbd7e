#include "plumbline/checkers/search/dead_ends.h"

#include <algorithm>
#include <utility>

#include "absl/hash/hash.h"

namespace plumbline::internal {

DeadEnds::DeadEnds(std::size_t last_position, std::size_t key_words,
                   Budget& budget)
    : key_words_(key_words), budget_(budget), memory_(budget) {
  const std::size_t count = last_position / kSegmentLength + 1;
  memory_.Charge(count * sizeof(Segment));
  segments_.resize(count);
}

bool DeadEnds::Contains(std::size_t position, Key key) {
  Segment& segment = MoveTo(position);
  return segment.count != 0 && *Find(segment, key) != 0;
}

void DeadEnds::Add(std::size_t position, Key key) {
  Segment& segment = MoveTo(position);
  if (4 * segment.count >= 3 * segment.capacity) Grow(segment);
  std::copy(key.begin(), key.end(), Find(segment, key));
  ++segment.count;
}

DeadEnds::Segment& DeadEnds::MoveTo(std::size_t position) {
  const std::size_t here = position / kSegmentLength;
  // A search that fails passes each segment twice, out and back. One that comes
  // again needs what was forgotten; doubling the reach bounds how often.
  if ((here < first_ || here > last_) && segments_[here].times_forgotten >= 2) {
    reach_ = std::min(2 * reach_, segments_.size());
  }
  first_ = std::min(first_, here);
  last_ = std::max(last_, here);
  while (first_ + reach_ < here) Forget(segments_[first_++]);
  while (last_ > here + reach_) Forget(segments_[last_--]);
  return segments_[here];
}

void DeadEnds::Forget(Segment& segment) {
  if (segment.count == 0) return;
  memory_.Refund(segment.words.size() * sizeof(std::uint64_t));
  segment = {.times_forgotten = segment.times_forgotten + 1};
}

void DeadEnds::Grow(Segment& segment) {
  segment.capacity = std::max<std::size_t>(16, 2 * segment.capacity);
  const std::size_t words = segment.capacity * key_words_;
  memory_.Charge(words * sizeof(std::uint64_t));
  const std::vector<std::uint64_t> old =
      std::exchange(segment.words, std::vector<std::uint64_t>(words));
  for (std::size_t at = 0, seen = 0; at < old.size(); at += key_words_) {
    if (++seen % 65536 == 0) budget_.CheckTime();
    const Key key(&old[at], key_words_);
    if (key[0] != 0) std::copy(key.begin(), key.end(), Find(segment, key));
  }
  memory_.Refund(old.size() * sizeof(std::uint64_t));
}

std::uint64_t* DeadEnds::Find(Segment& segment, Key key) const {
  std::size_t hash = 0;
  for (const std::uint64_t word : key) hash = absl::HashOf(hash ^ word);
  for (;; ++hash) {
    std::uint64_t* const place =
        &segment.words[(hash & (segment.capacity - 1)) * key_words_];
    if (*place == 0 ||
        (*place == key[0] && std::equal(key.begin(), key.end(), place))) {
      return place;
    }
  }
}

}  // namespace plumbline::internal
