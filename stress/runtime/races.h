// Happens-before, by the memory orders given, and the data races that it
// leaves.
//
// Schedules are sequentially consistent, so a load always reads the latest
// store. But it synchronises with that store only as C++20 says.

#ifndef PLUMBLINE_STRESS_RUNTIME_RACES_H_
#define PLUMBLINE_STRESS_RUNTIME_RACES_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/runtime/channel.h"

namespace plumbline::internal {

struct Touch {
  std::uintptr_t address;
  std::size_t size;
  bool writes;
  bool atomic = false;
  bool frees = false;
};

struct MemoryFault {
  std::string text;  // See Event::sites.
  std::array<Site, 2> sites;
};

class RaceDetector {
 public:
  RaceDetector();

  // `object` is an atomic, or anything else that hands on what came before.
  void Load(int thread, std::uintptr_t object, std::memory_order order);
  void Store(int thread, std::uintptr_t object, std::memory_order order);
  // The writing half of a read-modify-write, which continues a release
  // sequence.
  void Update(int thread, std::uintptr_t object, std::memory_order order);
  void Fence(int thread, std::memory_order order);
  // All that `earlier` has done happens before what `later` does next.
  void Follow(int later, int earlier);

  // Notes it. Gives a use after free, or a race if those are looked for.
  std::optional<MemoryFault> Check(int thread, const Touch& touch,
                                   const Site& site);
  void Allocated(std::uintptr_t address) { freed_.erase(address); }

  bool looks_for_races = true;

 private:
  using Clock = std::array<std::uint32_t, kMostThreads>;

  struct ThreadClocks {
    Clock now{};
    Clock at_release_fence{};
    Clock for_acquire_fence{};
  };

  // An earlier touch of some of the bytes of one word.
  struct Trace {
    int thread;
    std::uint32_t time;
    std::uint8_t bytes;
    bool writes;
    bool atomic;
    Site site;
  };

  struct Freed {
    std::size_t size;
    int thread;
    Site site;
  };

  static void Join(Clock& into, const Clock& other);
  std::optional<MemoryFault> CheckWord(std::vector<Trace>& traces,
                                       const Trace& next, const Touch& touch);

  std::array<ThreadClocks, kMostThreads> threads_;
  absl::flat_hash_map<std::uintptr_t, Clock> released_;
  absl::flat_hash_map<std::uintptr_t, std::vector<Trace>> words_;
  std::map<std::uintptr_t, Freed> freed_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_RACES_H_
