#include "plumbline/stress/memory/happens_before.h"

#include <cstring>
#include <utility>

namespace plumbline::internal {

void HappensBefore::Reset(int threads) {
  const std::uint32_t width = (threads + 3) / 4 * 4;
  if (width != std::exchange(width_, width)) {
    times_.assign(NowOf(static_cast<int>(width)), 0);
    releases_.assign(1, {});
  }
  std::fill_n(times_.begin(), NowOf(threads), 0);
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
  for (std::uint32_t i = 0; i < width_; i += 4)
    std::memset(&times_[releases_[index].clock + i], 0, 4 * sizeof(Time));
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
    Release& release = releases_[*link];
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
  if (!Releases(order)) return;
  Join(AtReleaseFence(thread), NowOf(thread));
  Tick(thread);
}

void HappensBefore::Follow(int later, int earlier) {
  Join(NowOf(later), NowOf(earlier));
  Tick(earlier);
}

}  // namespace plumbline::internal
