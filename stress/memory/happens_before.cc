#include "plumbline/stress/memory/happens_before.h"

#include <algorithm>
#include <utility>

namespace plumbline::internal {

void HappensBefore::Reset(int threads, bool with_views) {
  const std::uint32_t lanes = (threads + 3) / 4 * 4;
  const std::uint32_t view = with_views ? lanes : 0;
  if (lanes != lanes_ || view != view_) {
    lanes_ = lanes;
    view_ = view;
    width_ = lanes + view;
    times_.assign(NowOf(static_cast<int>(lanes)) + width_, 0);
    releases_.assign(1, {});
  }
  returned_ = NowOf(threads);
  std::fill_n(times_.begin(), returned_ + width_, 0);
  for (int thread = 0; thread < threads; ++thread) Tick(thread);
  releases_used_ = 1;
  spare_releases_ = 0;
}

std::uint32_t HappensBefore::NewRelease() {
  std::uint32_t index = spare_releases_;
  if (index != 0) {
    spare_releases_ = releases_[index].next;
  } else if (index = releases_used_++; index == releases_.size()) {
    releases_.push_back({static_cast<Clock>(times_.size()), 0, 0});
    times_.resize(times_.size() + width_);
  }
  FillClock(&times_[releases_[index].clock], 0, width_);
  return index;
}

[[gnu::flatten]] void HappensBefore::Load(int thread, std::uintptr_t address,
                                          std::size_t size,
                                          std::memory_order order) {
  ForEachWord(address, size, [&](std::uintptr_t word, std::uint8_t bytes) {
    LoadWord(thread, shadow_[word], bytes, order);
  });
}

void HappensBefore::Store(int thread, std::uintptr_t address, std::size_t size,
                          std::memory_order order) {
  Publish(thread, address, size, order, /*overwrites=*/true);
}

void HappensBefore::Update(int thread, std::uintptr_t address, std::size_t size,
                           std::memory_order order) {
  Publish(thread, address, size, order, /*overwrites=*/false);
}

[[gnu::flatten]] void HappensBefore::Publish(int thread, std::uintptr_t address,
                                             std::size_t size,
                                             std::memory_order order,
                                             bool overwrites) {
  ForEachWord(address, size, [&](std::uintptr_t word, std::uint8_t bytes) {
    PublishWord(thread, shadow_[word], bytes, order, overwrites);
  });
  if (Releases(order)) Tick(thread);
}

void HappensBefore::Overwrite(Shadow::Word& word, std::uint8_t bytes) {
  for (std::uint32_t* link = &word.releases; *link != 0;) {
    Released& release = releases_[*link];
    release.bytes &= static_cast<std::uint8_t>(~bytes);
    if (release.bytes != 0) {
      link = &release.next;
    } else {
      const std::uint32_t index = std::exchange(*link, release.next);
      release.next = std::exchange(spare_releases_, index);
    }
  }
}

void HappensBefore::Fence(int thread, std::memory_order order) {
  if (Acquires(order)) Join(NowOf(thread), ForAcquireFence(thread));
  if (Releases(order)) Join(AtReleaseFence(thread), NowOf(thread));
  if (order != std::memory_order_relaxed) Tick(thread);
}

void HappensBefore::Access(int thread, std::uintptr_t address, std::size_t size,
                           bool reads, bool writes, std::memory_order order) {
  if (reads) Load(thread, address, size, order);
  if (writes) Publish(thread, address, size, order, /*overwrites=*/!reads);
}

void HappensBefore::Acquire(int thread, std::uintptr_t object) {
  Load(thread, object, 1, std::memory_order_acquire);
  Tick(thread);
}

void HappensBefore::Release(int thread, std::uintptr_t object) {
  Update(thread, object, 1, std::memory_order_release);
}

void HappensBefore::SeeReleased(int thread, std::uintptr_t object) {
  const Shadow::Word& word = shadow_[object / kWordBytes];
  for (std::uint32_t i = word.releases; i != 0; i = releases_[i].next) {
    if ((releases_[i].bytes >> object % kWordBytes & 1) != 0)
      JoinViews(NowOf(thread), releases_[i].clock);
  }
  Tick(thread);
}

void HappensBefore::Follow(int later, int earlier) {
  Join(NowOf(later), NowOf(earlier));
  Tick(earlier);
  Tick(later);
}

void HappensBefore::Fork(int child, int parent) {
  FillClock(&times_[AtReleaseFence(child)], 0, width_);
  FillClock(&times_[ForAcquireFence(child)], 0, width_);
  Follow(child, parent);
}

}  // namespace plumbline::internal
