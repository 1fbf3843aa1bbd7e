#include <cassert>  // xenium uses it without including it.
//
#include <xenium/harris_michael_hash_map.hpp>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/vyukov_bounded_queue.hpp>
#include <xenium/vyukov_hash_map.hpp>

#include "support.h"

using Hazards =
    xenium::policy::reclaimer<xenium::reclamation::hazard_pointer<>>;
using Epochs = xenium::policy::reclaimer<xenium::reclamation::epoch_based<>>;

template <typename T>
auto Queue() {
  plumbline::Subject<T> queue("queue");
  queue.Op("push", [](T& q, int item) { q.push(item); });
  queue.Op("pop", Taking<T>([](T& q, int& item) { return q.try_pop(item); }));
  queue.Drain("pop");
  return queue;
}

using MichaelScott = xenium::michael_scott_queue<int, Hazards>;
using Ramalhete =
    xenium::ramalhete_queue<int, Epochs, xenium::policy::entries_per_node<4>>;

TEST(XeniumTest, MichaelScottQueue) {
  EXPECT_LINEARIZABLE(Queue<MichaelScott>());
}

TEST(XeniumTest, RamalheteQueue) {
  EXPECT_LINEARIZABLE(Queue<Ramalhete>(), Interleavings());
}

// With `kWeak`, try_push and try_pop are try_push_weak and try_pop_weak.
template <bool kWeak>
auto VyukovQueue(bool allow_spurious_failures) {
  using Ring =
      xenium::vyukov_bounded_queue<int, xenium::policy::default_to_weak<kWeak>>;
  plumbline::Subject<Ring> ring("queue", [] { return Ring(4); });
  ring.Capacity(4);
  const auto push =
      ring.Op("push", [](Ring& r, int item) { return r.try_push(item); });
  const auto pop = ring.Op(
      "pop", Taking<Ring>([](Ring& r, int& item) { return r.try_pop(item); }));
  if (allow_spurious_failures) {
    push.MayFailSpuriously();
    pop.MayFailSpuriously();
  }
  return ring;
}

TEST(XeniumTest, VyukovQueueStrong) {
  EXPECT_LINEARIZABLE(VyukovQueue<false>(false), Interleavings());
}

// As its header says: they may fail while another thread's call is half done.
TEST(XeniumTest, VyukovQueueWeakIsNotLinearizable) {
  ExpectViolation(VyukovQueue<true>(false));
}

TEST(XeniumTest, VyukovQueueWeakOnlyFailsSpuriously) {
  EXPECT_LINEARIZABLE(VyukovQueue<true>(true));
}

template <typename Table, typename Factory, typename Lookup>
auto MapOf(Factory factory, Lookup find) {
  plumbline::Subject<Table, Map> table(Map(), factory);
  table.KeyedByFirstArgument();
  table.Op(
      "insert",
      [](Table& t, int key, int value) { return t.emplace(key, value); },
      Insert, Keys(), plumbline::Unique());
  table.Op(
      "erase", [](Table& t, int key) { return t.erase(key); }, Erase, Keys());
  table.Op("find", find, Find, Keys());
  return table;
}

TEST(XeniumTest, HarrisMichaelHashMap) {
  using Table = xenium::harris_michael_hash_map<int, int, Epochs,
                                                xenium::policy::buckets<2>>;
  const auto find = [](Table& t, int key) {
    const auto found = t.find(key);
    return found != t.end() ? std::optional(found->second) : std::nullopt;
  };
  EXPECT_LINEARIZABLE(MapOf<Table>([] { return Table(); }, find));
}

auto VyukovMap() {
  using Table = xenium::vyukov_hash_map<int, int, Epochs>;
  return MapOf<Table>([] { return Table(2); },
                      [](Table& t, int key) {
                        Table::accessor found;
                        return t.try_get_value(key, found)
                                   ? std::optional(*found)
                                   : std::nullopt;
                      });
}

TEST(XeniumTest, VyukovHashMap) {
  EXPECT_LINEARIZABLE(VyukovMap(), Interleavings());
}

#ifdef EXPLORED
TEST(XeniumTest, ThreeTypesFailUnderWeakMemory) {
  ExpectAWeakFailure(Queue<Ramalhete>(), ": violation");
  ExpectAWeakFailure(VyukovQueue<false>(false), ": violation");
  ExpectAWeakFailure(VyukovMap(), ": violation");
}
#endif
