// Happens-before ([intro.races]), as vector clocks.
//
// A load synchronises with the store that it reads as C++20 says
// ([atomics.order], [atomics.fences]). What the newest stores have released is
// kept here, by the byte, so accesses of different sizes may overlap.
//
// Under weak memory each clock has a second half, the *view*. It has the same
// edges, and also those that make stores visible without ordering plain
// accesses, such as from a return to a later call.

#ifndef PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_
#define PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/stress/memory/clocks.h"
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
  explicit HappensBefore(Shadow& shadow) : shadow_(shadow) {}

  // With the shadow's Clear.
  void Reset(int threads, bool with_views);

  // The range is an atomic, or anything else that hands on what came before.
  void Load(int thread, std::uintptr_t address, std::size_t size,
            std::memory_order order);
  void Store(int thread, std::uintptr_t address, std::size_t size,
             std::memory_order order);
  // The writing half of a read-modify-write, which continues a release
  // sequence.
  void Update(int thread, std::uintptr_t address, std::size_t size,
              std::memory_order order);
  // Whichever of those it takes.
  void Access(int thread, std::uintptr_t address, std::size_t size, bool reads,
              bool writes, std::memory_order order);
  void Fence(int thread, std::memory_order order);
  // As a lock does, through the byte at `object`.
  void Acquire(int thread, std::uintptr_t object);
  void Release(int thread, std::uintptr_t object);
  // All that `earlier` has done happens before what `later` does next.
  void Follow(int later, int earlier);
  // The same for a new thread. It may have the number of one whose end happens
  // before this, but takes over none of its fences.
  void Fork(int child, int parent);

  // Ends the release sequences of these bytes, as any store does.
  void Overwrite(Shadow::Word& word, std::uint8_t bytes);

  // For each thread, the time of its last event that happens before the next of
  // `thread`. It lasts until anything above is called.
  const Time* Now(int thread) const { return &times_[NowOf(thread)]; }

  // The rest needs views. A whole clock has twice as many times as lanes.
  std::uint32_t lanes() const { return lanes_; }
  const Time* View(int thread) const { return Now(thread) + view_; }
  void SetTime(int thread, Time time) {
    Time* const own = &times_[NowOf(thread)];
    Time* const view = own + view_;
    SetInClock(own, thread, time);
    SetInClock(view, thread, time);
  }

  // Edges for the view alone. A call sees what all returns before it saw.
  void Call(int thread) {
    JoinViews(NowOf(thread), returned_);
    Tick(thread);
  }
  void Return(int thread) { Show(returned_, thread); }
  void See(int later, int earlier) { Show(NowOf(later), earlier); }
  void SeeReleased(int thread, std::uintptr_t object);

  // For a store that is not the newest, whose whole clock is kept elsewhere.
  void CopyReleased(std::uintptr_t address, std::size_t size, Time* released) {
    FillClock(released, 0, width_);
    ForEachWord(address, size, [&](std::uintptr_t word, std::uint8_t bytes) {
      JoinReleased(released, shadow_[word], bytes);
    });
  }
  void LoadFrom(int thread, const Time* released, std::memory_order order) {
    JoinClock(&times_[AcquiresInto(thread, order)], released, width_);
  }
  void PublishTo(int thread, Time* released, std::memory_order order) const {
    JoinClock(released, &times_[ReleasesFrom(thread, order)], width_);
  }

 private:
  friend class RaceDetector;

  using Clock = std::uint32_t;  // Its start in times_.

  // What a load of any of these bytes acquires.
  struct Released {
    Clock clock;
    std::uint32_t next;
    std::uint8_t bytes;
  };

  Clock NowOf(int thread) const { return 3 * thread * width_; }
  Clock AtReleaseFence(int thread) const { return NowOf(thread) + width_; }
  Clock ForAcquireFence(int thread) const { return NowOf(thread) + 2 * width_; }
  void Tick(int thread) { SetTime(thread, Now(thread)[thread] + 1); }
  void Show(Clock into, int thread) {
    JoinViews(into, NowOf(thread));
    Tick(thread);
  }
  void Join(Clock into, Clock from) {
    JoinClock(&times_[into], &times_[from], width_);
  }
  void JoinViews(Clock into, Clock from) {
    JoinClock(&times_[into + view_], &times_[from + view_], lanes_);
  }
  Clock AcquiresInto(int thread, std::memory_order order) const {
    return Acquires(order) ? NowOf(thread) : ForAcquireFence(thread);
  }
  Clock ReleasesFrom(int thread, std::memory_order order) const {
    return Releases(order) ? NowOf(thread) : AtReleaseFence(thread);
  }

  void Publish(int thread, std::uintptr_t address, std::size_t size,
               std::memory_order order, bool overwrites);
  std::uint32_t NewRelease();

  void JoinReleased(Time* into, const Shadow::Word& word, std::uint8_t bytes) {
    for (std::uint32_t i = word.releases; i != 0; i = releases_[i].next) {
      if ((releases_[i].bytes & bytes) != 0)
        JoinClock(into, &times_[releases_[i].clock], width_);
    }
  }

  void LoadWord(int thread, const Shadow::Word& word, std::uint8_t bytes,
                std::memory_order order) {
    JoinReleased(&times_[AcquiresInto(thread, order)], word, bytes);
  }

  void PublishWord(int thread, Shadow::Word& word, std::uint8_t bytes,
                   std::memory_order order, bool overwrites) {
    const Clock from = ReleasesFrom(thread, order);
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
  std::uint32_t lanes_ = 0;  // At least one for each thread.
  std::uint32_t view_ = 0;   // Where it starts in a clock.
  std::uint32_t width_ = 0;
  Clock returned_ = 0;
  std::vector<Time> times_;
  std::vector<Released> releases_;
  std::uint32_t releases_used_ = 0;
  std::uint32_t spare_releases_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_HAPPENS_BEFORE_H_
