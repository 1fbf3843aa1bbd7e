#include "plumbline/stress/memory/races.h"

#include <gtest/gtest.h>

#include <array>
#include <bitset>
#include <optional>

#include "plumbline/core/base/random.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using enum std::memory_order;

constexpr int kEvents = 14;
constexpr int kBytes = 20;

struct MemoryEvent {
  enum class Kind : std::uint8_t {
    kRead,
    kWrite,
    kLoad,
    kStore,
    kUpdate,
    kFence
  };

  bool Has(int byte) const {
    return kind != Kind::kFence && byte >= first && byte < first + size;
  }
  bool writes() const {
    return kind == Kind::kWrite || kind == Kind::kStore ||
           kind == Kind::kUpdate;
  }
  bool atomic() const { return kind >= Kind::kLoad; }

  int thread;
  Kind kind;
  std::memory_order order;
  int first;
  int size;
};
using Kind = MemoryEvent::Kind;
using Events = std::vector<MemoryEvent>;

// The standard's definitions, word for word, on events in the order that they
// ran.
class RaceOracle {
 public:
  explicit RaceOracle(const Events& events) : events_(events) {
    for (int later = 0; later < kEvents; ++later) {
      for (int earlier = 0; earlier < later; ++earlier) {
        if (events[earlier].thread != events[later].thread &&
            !Synchronises(earlier, later))
          continue;
        before_[later] |= before_[earlier];
        before_[later].set(earlier);
      }
    }
  }

  std::optional<int> FirstRace() const {
    for (int later = 0; later < kEvents; ++later) {
      for (int earlier = 0; earlier < later; ++earlier) {
        const MemoryEvent& a = events_[earlier];
        const MemoryEvent& b = events_[later];
        for (int byte = 0; byte < kBytes; ++byte) {
          if (a.Has(byte) && b.Has(byte) && (a.writes() || b.writes()) &&
              !(a.atomic() && b.atomic()) && !before_[later][earlier])
            return later;
        }
      }
    }
    return std::nullopt;
  }

 private:
  // Whether `load` reads a byte from the release sequence that `store` would
  // head.
  bool ReadsFrom(int store, int load) const {
    const MemoryEvent& reader = events_[load];
    if (store >= load || !events_[store].atomic() || !events_[store].writes() ||
        (reader.kind != Kind::kLoad && reader.kind != Kind::kUpdate))
      return false;
    for (int byte = 0; byte < kBytes; ++byte) {
      bool unbroken = events_[store].Has(byte) && reader.Has(byte);
      for (int i = store + 1; i < load; ++i)
        unbroken &= !events_[i].Has(byte) || !events_[i].writes() ||
                    events_[i].kind == Kind::kUpdate;
      if (unbroken) return true;
    }
    return false;
  }

  bool Synchronises(int release, int acquire) const {
    const MemoryEvent& a = events_[release];
    const MemoryEvent& b = events_[acquire];
    if (!a.atomic() || !b.atomic() || !Releases(a.order) || !Acquires(b.order))
      return false;
    for (int store = release;
         store <= (a.kind == Kind::kFence ? acquire : release); ++store) {
      for (int load = b.kind == Kind::kFence ? 0 : acquire; load <= acquire;
           ++load) {
        if (events_[store].thread == a.thread &&
            events_[load].thread == b.thread && ReadsFrom(store, load))
          return true;
      }
    }
    return false;
  }

  const Events& events_;
  std::array<std::bitset<kEvents>, kEvents> before_;
};

// Mostly atomics on the first bytes and plain accesses on the last, so that
// races come late and depend on the orders.
Events RandomEvents(Random& random, int threads) {
  constexpr std::array kOrders = {relaxed, acquire, release,
                                  acq_rel, seq_cst, seq_cst};
  Events events;
  int thread = 0;
  while (events.size() < kEvents) {
    if (random.Chance(0.35)) thread = random.Below(threads);
    const auto kind = static_cast<Kind>(random.Below(6));
    const bool low = (kind >= Kind::kLoad) != random.Chance(0.05);
    events.push_back({thread, kind, kOrders[random.Below(6)],
                      low ? 2 + random.Below(6) : 12 + random.Below(5),
                      1 + random.Below(low ? 6 : 4)});
  }
  return events;
}

void Apply(const MemoryEvent& event, std::uintptr_t base,
           RaceDetector& detector) {
  HappensBefore& order = detector.order();
  const std::uintptr_t address = base + event.first;
  if (event.kind == Kind::kFence) return order.Fence(event.thread, event.order);
  if (!event.atomic())
    return detector.Check(event.thread, address, event.size,
                          event.writes() ? Touch::kWrite : Touch::kRead, {});
  detector.CheckAtomic(event.thread, address, event.size,
                       event.kind != Kind::kStore, event.writes(), event.order,
                       {});
}

// There are more executions than the shadow has generations.
TEST(RacesTest, TheFirstRaceIsThatOfTheStandardsDefinitions) {
  constexpr int kExecutions = kOptimised ? 600'000 : 5000;
  Random random(1);
  int index = 0;
  std::optional<int> found;
  RaceDetector detector([&](const Race&) { found = found.value_or(index); });
  int racy = 0;
  for (int execution = 0; execution < kExecutions; ++execution) {
    const int threads = 2 + random.Below(4);
    const Events events = RandomEvents(random, threads);
    detector.Reset(threads);
    found.reset();
    for (index = 0; index < kEvents; ++index)
      Apply(events[index], 4096, detector);
    ASSERT_EQ(found, RaceOracle(events).FirstRace()) << execution;
    racy += found.has_value() ? 1 : 0;
  }
  EXPECT_GT(racy, kExecutions / 5);
  EXPECT_LT(racy, kExecutions * 4 / 5);
}

TEST(RacesTest, AFreeRacesWithEachAccessToItsBlockAndLeavesNoPast) {
  for (const std::size_t size : {24, 1 << 20}) {
    std::vector<std::uintptr_t> races;
    RaceDetector detector(
        [&](const Race& race) { races.push_back(race.address); });
    detector.Reset(2);
    detector.Check(0, 1 << 30, 20'000, Touch::kWrite, {});  // The shadow grows.
    for (const std::uintptr_t address : {4095UL, 4096 + size - 1, 4096 + size})
      detector.Check(0, address, 1, Touch::kAtomicRead, {});
    detector.Free(1, 4096, size, {});
    detector.Check(0, 4096, size, Touch::kWrite, {});
    detector.Check(1, (1 << 30) + 5, 1, Touch::kRead, {});
    EXPECT_THAT(races, ::testing::ElementsAre(4096 + size - 1, (1 << 30) + 5));
  }
}

}  // namespace

}  // namespace plumbline::internal
