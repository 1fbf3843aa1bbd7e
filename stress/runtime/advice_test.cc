// What a report says of stale reads, and the fix that it ends with.

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "plumbline/core/traced_step.h"
#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/store_buffering.h"

namespace plumbline::internal {

// GCC records no signature for a function with internal linkage.
// NOLINTBEGIN(readability-identifier-naming)
struct WrappedFlag {
  bool load(std::memory_order order) const { return cell.load(order); }
  void store(bool value, std::memory_order order) { cell.store(value, order); }
  std::atomic<bool> cell = false;
};
// NOLINTEND(readability-identifier-naming)

namespace {

using ::testing::EndsWith;

constexpr auto kRelaxed = std::memory_order_relaxed;

struct Letterbox {
  void Post(int value, std::memory_order order) {
    postmarks.fetch_add(1, kRelaxed);
    letter.store(value, kRelaxed);
    flag.store(true, order);
  }
  static constexpr int kLineOfTheStore = __LINE__ - 2;

  std::optional<int> Peek(std::memory_order order) const {
    for (int i = 0; i < 3; ++i) static_cast<void>(postmarks.load(kRelaxed));
    if (!flag.load(order)) return std::nullopt;
    return letter.load(kRelaxed);
  }
  static constexpr int kLineOfTheLoad = __LINE__ - 3;

  std::atomic<int> postmarks = 0;  // Nothing depends on it.
  std::atomic<int> letter = 0;
  std::atomic<bool> flag = false;
};

Subject<Letterbox> Letters(std::memory_order store, std::memory_order load) {
  Subject<Letterbox> box("register");
  box.Op("write", [=](Letterbox& b, int value) { b.Post(value, store); });
  box.Op("read", [=](Letterbox& b) { return b.Peek(load); });
  box.Scenario({[](Caller& me) { me.Call("write", 7); },
                [](Caller& me) { me.Call("read"); }});
  return box;
}

using AdviceTest = UnmodifiedTest;

TEST_F(AdviceTest, TheFixNamesEachOrderThatIsTooWeakAndNoOther) {
  const std::string store =
      Concat("the store at advice_test.cc:", Letterbox::kLineOfTheStore,
             " is release");
  const std::string load = Concat(
      "the load at advice_test.cc:", Letterbox::kLineOfTheLoad, " is acquire");
  const auto fix = [](const std::string& changes) {
    return EndsWith(Concat("The test passes 300 schedules if ", changes, "."));
  };
  EXPECT_THAT(Explored(Letters(kRelaxed, kRelaxed)),
              fix(Concat(store, " and ", load)));
  EXPECT_THAT(Explored(Letters(kRelaxed, std::memory_order_acquire)),
              fix(store));
  EXPECT_THAT(Explored(Letters(std::memory_order_release, kRelaxed)),
              fix(load));
}

TEST_F(AdviceTest, ShrinkingKeepsOnlyTheStaleReadThatIsNeeded) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const TestReport report = Letters(kRelaxed, kRelaxed)
                                  .Run({.seed = seed,
                                        .out = out_.path(),
                                        .strategy = "random",
                                        .schedules = 300});
    std::vector<std::string> stale;
    for (const TracedStep& step : Must(StepsOf(report.history))) {
      if (step.missed.has_value()) stale.push_back(step.text);
    }
    EXPECT_THAT(stale, ::testing::ElementsAre(HasSubstr(".letter = 0")));
    EXPECT_THAT(report.text, HasSubstr("1 step missed a newer store"));
  }
}

TEST_F(AdviceTest, ItSaysWhereOnlySeqCstOrAFenceHelps) {
  EXPECT_THAT(
      Explored(StoreBuffering()),
      AllOf(HasSubstr("only seq_cst or a fence helps"),
            ContainsRegex("the store at store_buffering.h:[0-9]+ is seq_cst "
                          "and the load at store_buffering.h:[0-9]+ is "
                          "seq_cst"),
            ContainsRegex("if a seq_cst fence follows the store at "
                          "store_buffering.h:[0-9]+\\.$")));
}

TEST_F(AdviceTest, ShrinkingLeavesAnInvariantAllItsThreads) {
  Subject<TwoFlags, int> subject;
  subject.Op(
      "meet",
      [](TwoFlags& flags, Caller& me) {
        flags.raised[me.index()].store(1, kRelaxed);
        flags.saw_the_other[me.index()] =
            flags.raised[1 - me.index()].load(kRelaxed) == 1;
      },
      [](int&) {});
  subject.Invariant("they met", [](TwoFlags& flags) {
    return flags.saw_the_other[0] || flags.saw_the_other[1];
  });
  EXPECT_THAT(Explored(subject, {.threads = 2, .round_operations = 1}),
              AllOf(Found("STALE"), HasSubstr("only seq_cst or a fence")));
}

TEST_F(AdviceTest, ItSaysWhenNoStaleReadIsNeededAndNoOrderHelps) {
  const auto counter = Counting<std::atomic<int>>([](std::atomic<int>& count) {
    const int seen = count.load(kRelaxed);
    count.store(seen + 1, kRelaxed);
    return seen;
  });
  EXPECT_THAT(Explored(counter),
              AllOf(Found("No stale read is needed"), Not(HasSubstr("STALE")),
                    HasSubstr("No memory order helps")));
}

TEST_F(AdviceTest, ARaceThatOrdersRemoveGetsItsFix) {
  struct Note {
    std::atomic<bool> written = false;
    int text = 0;
  };
  const auto write = [](Note& note) {
    note.text = 1;
    note.written.store(true, kRelaxed);
  };
  const auto careful = [](Note& note) {
    if (note.written.load(std::memory_order_acquire)) ++note.text;
  };
  EXPECT_THAT(Explored(Pair<Note>(write, careful)),
              AllOf(Found("data race"), HasSubstr("No stale read is needed"),
                    ContainsRegex("if the store at [^ ]+ is release\\.$")));
  const auto careless = [](Note& note) {
    note.text += note.written.load(kRelaxed) ? 1 : 2;
  };
  EXPECT_THAT(Explored(Pair<Note>(write, careless)),
              AllOf(Found("data race"), HasSubstr("No memory order helps")));
}

TEST_F(AdviceTest, TheOrderOfAWaitIsTheUsersToChange) {
  struct Note {
    std::atomic<int> written = 0;
    int text = 0;
  };
  const auto write = [](Note& note) {
    note.text = 1;
    note.written.store(1, std::memory_order_release);
    note.written.notify_one();
  };
  const auto read = [](Note& note) {
    note.written.wait(0, kRelaxed);
    ++note.text;
  };
  EXPECT_THAT(Explored(Pair<Note>(write, read)),
              ContainsRegex("if the load at advice_test[^ ]+ is acquire\\.$"));
}

TEST_F(AdviceTest, TheLineIsThatOfTheOrderAndNotOfAWrapper) {
  struct Note {
    WrappedFlag written;
    int text = 0;
  };
  const auto write = [](Note& note) {
    note.text = 1;
    note.written.store(true, kRelaxed);
  };
  constexpr int kLine = __LINE__ - 2;
  const auto read = [](Note& note) {
    if (note.written.load(std::memory_order_acquire)) ++note.text;
  };
  EXPECT_THAT(Explored(Pair<Note>(write, read)),
              EndsWith(Concat("if the store at advice_test.cc:", kLine,
                              " is release.")));
}

TEST_F(AdviceTest, ThePageHasTheStepsTheirLinesAndTheFix) {
  const TestReport report = Letters(kRelaxed, std::memory_order_acquire)
                                .Run({.seed = 1,
                                      .out = out_.path(),
                                      .strategy = "random",
                                      .schedules = 300});
  const std::string page =
      report.saved.substr(0, report.saved.rfind('.')) + ".html";
  EXPECT_THAT(report.text, HasSubstr(page));
  EXPECT_THAT(ContentOf(page),
              AllOf(HasSubstr("return letter.load(kRelaxed);"),
                    HasSubstr("passes 300 schedules if the store at")));
}

}  // namespace
}  // namespace plumbline::internal
