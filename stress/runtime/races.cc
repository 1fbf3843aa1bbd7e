#include "plumbline/stress/runtime/races.h"

#include <algorithm>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

constexpr std::uintptr_t kWordBytes = 8;

bool Acquires(std::memory_order order) {
  return order != std::memory_order_relaxed &&
         order != std::memory_order_release;
}

bool Releases(std::memory_order order) {
  return order == std::memory_order_release ||
         order == std::memory_order_acq_rel ||
         order == std::memory_order_seq_cst;
}

const char* VerbOf(const Touch& touch) {
  return touch.frees ? " frees" : touch.writes ? " writes" : " reads";
}

}  // namespace

RaceDetector::RaceDetector() {
  for (int thread = 0; thread < kMostThreads; ++thread)
    threads_[thread].now[thread] = 1;
}

void RaceDetector::Join(Clock& into, const Clock& other) {
  for (int thread = 0; thread < kMostThreads; ++thread)
    into[thread] = std::max(into[thread], other[thread]);
}

void RaceDetector::Load(int thread, std::uintptr_t object,
                        std::memory_order order) {
  ThreadClocks& clocks = threads_[thread];
  Join(Acquires(order) ? clocks.now : clocks.for_acquire_fence,
       released_[object]);
}

void RaceDetector::Store(int thread, std::uintptr_t object,
                         std::memory_order order) {
  released_.erase(object);
  Update(thread, object, order);
}

void RaceDetector::Update(int thread, std::uintptr_t object,
                          std::memory_order order) {
  ThreadClocks& clocks = threads_[thread];
  Join(released_[object],
       Releases(order) ? clocks.now : clocks.at_release_fence);
  ++clocks.now[thread];
}

void RaceDetector::Fence(int thread, std::memory_order order) {
  ThreadClocks& clocks = threads_[thread];
  if (Acquires(order)) Join(clocks.now, clocks.for_acquire_fence);
  if (Releases(order)) clocks.at_release_fence = clocks.now;
  ++clocks.now[thread];
}

void RaceDetector::Follow(int later, int earlier) {
  Join(threads_[later].now, threads_[earlier].now);
  ++threads_[earlier].now[earlier];
}

std::optional<MemoryFault> RaceDetector::CheckWord(std::vector<Trace>& traces,
                                                   const Trace& next,
                                                   const Touch& touch) {
  const auto precedes = [&](const Trace& trace) {
    return trace.time <= threads_[next.thread].now[trace.thread];
  };
  for (const Trace& trace : traces) {
    if ((trace.bytes & next.bytes) == 0 || precedes(trace) ||
        !(trace.writes || next.writes) || (trace.atomic && next.atomic)) {
      continue;
    }
    return MemoryFault{Concat("data race: thread ", next.thread, VerbOf(touch),
                              " ({}) what thread ", trace.thread,
                              trace.writes ? " wrote" : " read",
                              " ({}), and neither happens before the other"),
                       {next.site, trace.site}};
  }
  // One goes if all that could race with it would race with `next` too.
  std::erase_if(traces, [&](const Trace& trace) {
    return (trace.bytes & ~next.bytes) == 0 && precedes(trace) &&
           (next.writes || !trace.writes) && (trace.atomic || !next.atomic);
  });
  traces.push_back(next);
  return std::nullopt;
}

std::optional<MemoryFault> RaceDetector::Check(int thread, const Touch& touch,
                                               const Site& site) {
  if (auto block = freed_.upper_bound(touch.address); block != freed_.begin()) {
    const auto& [start, freed] = *--block;
    if (touch.address < start + freed.size) {
      return MemoryFault{
          Concat("use after free: thread ", thread, VerbOf(touch),
                 " ({}) what thread ", freed.thread, " freed ({})"),
          {site, freed.site}};
    }
  }
  if (touch.frees) freed_[touch.address] = {touch.size, thread, site};
  if (!looks_for_races) return std::nullopt;
  const std::uintptr_t end = touch.address + touch.size;
  for (std::uintptr_t word = touch.address / kWordBytes * kWordBytes;
       word < end; word += kWordBytes) {
    if (touch.frees && !words_.contains(word)) continue;
    const unsigned to_end = (1U << std::min(end - word, kWordBytes)) - 1;
    const auto bytes = static_cast<std::uint8_t>(
        to_end & (0xffU << (std::max(touch.address, word) - word)));
    const Trace next = {thread,       threads_[thread].now[thread],
                        bytes,        touch.writes,
                        touch.atomic, site};
    if (auto race = CheckWord(words_[word], next, touch)) return race;
    if (touch.frees) words_.erase(word);
    // An atomic that is made here later has released nothing.
    for (std::uintptr_t at = std::max(word, touch.address);
         touch.frees && at < word + kWordBytes; ++at)
      released_.erase(at);
  }
  return std::nullopt;
}

}  // namespace plumbline::internal
