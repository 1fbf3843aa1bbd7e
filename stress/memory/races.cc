#include "plumbline/stress/memory/races.h"

#include <bit>
#include <utility>

namespace plumbline::internal {

void RaceDetector::Reset(int threads, bool with_views) {
  shadow_.Clear();
  order_.Reset(threads, with_views);
  traces_used_ = 1;
  spare_traces_ = 0;
}

inline std::uint32_t RaceDetector::NewTrace() {
  if (const std::uint32_t index = spare_traces_; index != 0) {
    spare_traces_ = traces_[index].next;
    return index;
  }
  if (traces_used_ == traces_.size()) [[unlikely]]
    traces_.resize(2 * traces_.size());
  return static_cast<std::uint32_t>(traces_used_++);
}

inline void RaceDetector::Spare(std::uint32_t index) {
  traces_[index].next = std::exchange(spare_traces_, index);
}

[[gnu::always_inline]] inline void RaceDetector::CheckWord(Shadow::Word& word,
                                                           int thread,
                                                           std::uint8_t bytes,
                                                           Touch touch,
                                                           CodePlace place) {
  const Time* const now = order_.Now(thread);
  const int ours = static_cast<int>(touch);
  std::uint32_t slot = 0;
  for (std::uint32_t* link = &word.traces; *link != 0;) {
    Trace& earlier = traces_[*link];
    const int theirs = static_cast<int>(earlier.touch);
    const bool precedes = earlier.time <= now[earlier.thread];
    if ((ours | theirs) % 4 == 0b11 && !precedes &&
        (earlier.bytes & bytes) != 0) [[unlikely]]
      Report(word, bytes, {thread, touch, place}, earlier);
    if (((theirs & ~ours) | (earlier.bytes & ~bytes) | (precedes ? 0 : 1)) ==
        0) {
      if (slot != 0) Spare(slot);
      slot = std::exchange(*link, earlier.next);
    } else {
      link = &earlier.next;
    }
  }
  if (slot == 0) slot = NewTrace();
  traces_[slot] = {place.address,
                   place.frame,
                   now[thread],
                   word.traces,
                   static_cast<std::uint8_t>(thread),
                   bytes,
                   touch};
  word.traces = slot;
  if (touch < Touch::kWrite) return;
  word.overwritten |= bytes;
  if (word.releases != 0) order_.Overwrite(word, bytes);
}

[[gnu::flatten]] void RaceDetector::Check(int thread, std::uintptr_t address,
                                          std::size_t size, Touch touch,
                                          CodePlace place) {
  ForEachWord(address, size, [&](std::uintptr_t word, std::uint8_t bytes) {
    CheckWord(shadow_[word], thread, bytes, touch, place);
  });
}

[[gnu::flatten]] void RaceDetector::CheckAtomic(
    int thread, std::uintptr_t address, std::size_t size, bool reads,
    bool writes, std::memory_order order, CodePlace place) {
  const Touch touch = writes ? Touch::kAtomicWrite : Touch::kAtomicRead;
  if (address % kWordBytes + size > kWordBytes) [[unlikely]] {
    if (reads) order_.Load(thread, address, size, order);
    ForEachWord(address, size, [&](std::uintptr_t word, std::uint8_t bytes) {
      CheckWord(shadow_[word], thread, bytes, touch, place);
    });
    if (writes) order_.Publish(thread, address, size, order, !reads);
    return;
  }
  // The same with one look-up.
  Shadow::Word& word = shadow_[address / kWordBytes];
  const auto bytes =
      static_cast<std::uint8_t>(((1U << size) - 1) << address % kWordBytes);
  if (reads) order_.LoadWord(thread, word, bytes, order);
  CheckWord(word, thread, bytes, touch, place);
  if (!writes) return;
  order_.PublishWord(thread, word, bytes, order, /*overwrites=*/!reads);
  if (Releases(order)) order_.Tick(thread);
}

void RaceDetector::Free(int thread, std::uintptr_t address, std::size_t size,
                        CodePlace place) {
  shadow_.ForEachKnown(address, size,
                       [&](Shadow::Word& word, std::uint8_t bytes) {
                         CheckWord(word, thread, bytes, Touch::kFree, place);
                         ForgetBytes(word, bytes);
                       });
}

void RaceDetector::Forget(std::uintptr_t address, std::size_t size) {
  shadow_.ForEachKnown(address, size,
                       [this](Shadow::Word& word, std::uint8_t bytes) {
                         ForgetBytes(word, bytes);
                       });
}

void RaceDetector::NoteOverwritten(std::uintptr_t address, std::size_t size) {
  shadow_.ForEachKnown(address, size,
                       [](Shadow::Word& word, std::uint8_t bytes) {
                         word.overwritten |= bytes;
                       });
}

void RaceDetector::ForgetBytes(Shadow::Word& word, std::uint8_t bytes) {
  word.overwritten |= bytes;
  order_.Overwrite(word, bytes);
  for (std::uint32_t* link = &word.traces; *link != 0;) {
    Trace& trace = traces_[*link];
    trace.bytes &= static_cast<std::uint8_t>(~bytes);
    if (trace.bytes != 0) {
      link = &trace.next;
    } else {
      Spare(std::exchange(*link, trace.next));
    }
  }
}

[[gnu::noinline]] void RaceDetector::Report(const Shadow::Word& word,
                                            std::uint8_t bytes,
                                            Race::Party later,
                                            const Trace& earlier) const {
  const int first_byte =
      std::countr_zero(static_cast<unsigned>(bytes & earlier.bytes));
  on_race_({Shadow::AddressOf(word) + first_byte,
            later,
            {earlier.thread, earlier.touch, {earlier.code, earlier.frame}}});
}

}  // namespace plumbline::internal
