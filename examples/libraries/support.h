// What the tests of the libraries share.

#ifndef LIBRARIES_SUPPORT_H_
#define LIBRARIES_SUPPORT_H_

#include <iostream>
#include <map>
#include <optional>
#include <string>

#include "plumbline/stress/gtest.h"

// Makes an operation of `bool take(object, int& item)`.
template <typename Object, typename Take>
auto Taking(Take take) {
  return [take](Object& object) {
    int item = 0;
    return take(object, item) ? std::optional(item) : std::nullopt;
  };
}

// The operations of std::map that specify the hash maps.
using Map = std::map<int, int>;

inline bool Insert(Map& map, int key, int value) {
  return map.emplace(key, value).second;
}
inline bool Erase(Map& map, int key) { return map.erase(key) == 1; }
inline std::optional<int> Find(const Map& map, int key) {
  return map.contains(key) ? std::optional(map.at(key)) : std::nullopt;
}

// Enough to make the small tables grow and their buckets overflow.
inline auto Keys() { return plumbline::Between(0, 15); }

// The run ends at the violation, hundreds of times before this limit.
template <typename Subject>
void ExpectViolation(const Subject& subject) {
  const plumbline::TestReport report =
      subject.Run({.duration = std::chrono::minutes(5)});
  EXPECT_EQ(report.verdict, plumbline::Verdict::kViolation);
  std::cout << report.text;
}

// For a type whose calls go to sleep, and so take long.
inline plumbline::TestOptions Briefly() {
  return {.operations = 10'000, .schedules = 10'000};
}

// For a type whose orders are too weak; docs/libraries.md has each cause. It
// makes no difference on real threads.
inline plumbline::TestOptions Interleavings() {
  return {.memory = "sequential"};
}

// The search ends at the failure, hundreds of times before its limit.
template <typename Subject>
void ExpectAWeakFailure(const Subject& subject, const std::string& words,
                        const std::string& suppressions = "") {
  const plumbline::TestReport report = subject.Run(
      {.shrink = false, .schedules = 1'000'000, .suppressions = suppressions});
  EXPECT_THAT(report.text, testing::HasSubstr(words));
  EXPECT_FALSE(report.passed());
}

#endif  // LIBRARIES_SUPPORT_H_
