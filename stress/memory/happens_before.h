// Happens-before ([intro.races]), as vector clocks.
//
// Executions are sequentially consistent, so a load reads the latest store to
// each of its bytes. But it synchronises with that store only as C++20 says
// ([atomics.order], [atomics.fences]). All is kept by the byte, so accesses of
// different sizes may overlap.

#ifndef PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_
#define PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "plumbline/stress/memory/shadow.h"

namespace plumbline::internal {

constexpr bool Acquires(std::memory_order order) {
  return order != std::memory_order_relaxed &&
         order != std::memory_order_release;
}

constexpr bool Releases(std::memory_order order) {
  return order == std::memory_order_release ||
         order == std::memory_order_acq_rel ||
         order == std::memory_order_seq_cst;
}

class HappensBefore {
 public:
  using Time = std::int32_t;

  explicit HappensBefore(Shadow& shadow) : shadow_(shadow) {}

  // With the shadow's Clear.
  void Reset(int threads);

  // The range is an atomic, or anything else that hands on what came before.
  void Load(int thread, std::uintptr_t address, std::size_t size,
            std::memory_order order);
  void Store(int thread, std::uintptr_t address, std::size_t size,
             std::memory_order order);
  // The writing half of a read-modify-write, which continues a release
  // sequence.
  void Update(int thread, std::uintptr_t address, std::size_t size,
              std::memory_order order);
  void Fence(int thread, std::memory_order order);
  // All that `earlier` has done happens before what `later` does next.
  void Follow(int later, int earlier);

  // Ends the release sequences of these bytes, as any store does.
  void Overwrite(Shadow::Word& word, std::uint8_t bytes);

  // For each thread, the time of its last event that happens before the next of
  // `thread`. It lasts until anything above is called.
  const Time* Now(int thread) const { return &times_[NowOf(thread)]; }

 private:
  friend class RaceDetector;

  using Clock = std::uint32_t;  // Its start in times_.

  // What a load of any of these bytes acquires.
  struct Release {
    Clock clock;
    std::uint32_t next;
    std::uint8_t bytes;
  };

  Clock NowOf(int thread) const { return 3 * thread * width_; }
  Clock AtReleaseFence(int thread) const { return NowOf(thread) + width_; }
  Clock ForAcquireFence(int thread) const { return NowOf(thread) + 2 * width_; }
  void Tick(int thread) { ++times_[NowOf(thread) + thread]; }
  void Join(Clock into, Clock from) {
    using Four [[gnu::vector_size(16)]] = Time;
    Time* const times = times_.data();
    for (std::uint32_t i = 0; i < width_; i += 4) {
      Four ours;
      Four theirs;
      std::memcpy(&ours, times + into + i, sizeof(Four));
      std::memcpy(&theirs, times + from + i, sizeof(Four));
      ours = ours < theirs ? theirs : ours;
      std::memcpy(times + into + i, &ours, sizeof(Four));
    }
  }

  void Publish(int thread, std::uintptr_t address, std::size_t size,
               std::memory_order order, bool overwrites);
  std::uint32_t NewRelease();

  void LoadWord(int thread, const Shadow::Word& word, std::uint8_t bytes,
                std::memory_order order) {
    const Clock into =
        Acquires(order) ? NowOf(thread) : ForAcquireFence(thread);
    for (std::uint32_t i = word.releases; i != 0; i = releases_[i].next) {
      if ((releases_[i].bytes & bytes) != 0) Join(into, releases_[i].clock);
    }
  }

  void PublishWord(int thread, Shadow::Word& word, std::uint8_t bytes,
                   std::memory_order order, bool overwrites) {
    const Clock from = Releases(order) ? NowOf(thread) : AtReleaseFence(thread);
    if (overwrites) Overwrite(word, bytes);
    if (times_[from + thread] == 0) return;  // It has made no release fence.
    std::uint32_t index = word.releases;
    while (index != 0 && releases_[index].bytes != bytes)
      index = releases_[index].next;
    if (index == 0) {
      index = NewRelease();
      releases_[index].bytes = bytes;
      releases_[index].next = std::exchange(word.releases, index);
    }
    Join(releases_[index].clock, from);
  }

  Shadow& shadow_;
  std::uint32_t width_ = 0;  // A multiple of 4, for the vector unit.
  std::vector<Time> times_;
  std::vector<Release> releases_;
  std::uint32_t releases_used_ = 0;
  std::uint32_t spare_releases_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_
