#include <libcuckoo/cuckoohash_map.hh>

#include "support.h"

// The table never has to grow: version 0.3.1 can crash when a small one grows
// under other threads. See docs/libraries.md.
TEST(LibcuckooTest, HashMap) {
  using Table = libcuckoo::cuckoohash_map<int, int>;
  plumbline::Subject<Table, Map> table(Map(), [] { return Table(/*n=*/32); });
  table.KeyedByFirstArgument();
  table.Op(
      "insert",
      [](Table& t, int key, int value) { return t.insert(key, value); }, Insert,
      Keys(), plumbline::Unique());
  table.Op(
      "erase", [](auto& t, int key) -> bool { return t.erase(key); }, Keys());
  // Both throw std::out_of_range for a key that is absent.
  table.Op(
      "at", [](Table& t, int key) { return t.find(key); },
      [](const Map& map, int key) { return map.at(key); }, Keys());
  EXPECT_LINEARIZABLE(table);
}
