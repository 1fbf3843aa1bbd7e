#include <gtest/gtest-spi.h>

#include <atomic>
#include <barrier>
#include <deque>
#include <map>
#include <mutex>
#include <queue>
#include <set>
#include <thread>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/registers.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/gtest.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

template <typename T>
class Locked {
 public:
  template <typename Body>
  auto With(const Body& body) {
    const std::lock_guard lock(mutex_);
    return body(content_);
  }

 private:
  std::mutex mutex_;
  T content_;
};

template <typename T>
struct Line : Locked<std::deque<T>> {
  bool Push(T item, std::size_t capacity = SIZE_MAX) {
    return this->With([&](auto& items) {
      if (items.size() == capacity) return false;
      items.push_back(std::move(item));
      return true;
    });
  }
  std::optional<T> Pop() {
    return this->With([](auto& items) {
      std::optional<T> item;
      if (items.empty()) return item;
      item = std::move(items.front());
      items.pop_front();
      return item;
    });
  }
};

template <typename T = int>
Subject<Line<T>> LineAs(const Spec& model) {
  Subject<Line<T>> line(model);
  line.Op("push", [](Line<T>& l, T item) { l.Push(std::move(item)); });
  line.Op("pop", [](Line<T>& l) { return l.Pop(); });
  return line;
}

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs meanwhile.
class SubjectTest : public ::testing::Test {
 protected:
  SubjectTest() {
    unsetenv("PLUMBLINE_SEED");
    setenv("PLUMBLINE_OUT", out_.path().c_str(), 1);
  }
  ~SubjectTest() override { unsetenv("PLUMBLINE_SEED"); }
  static void SetSeed(const char* seed) { setenv("PLUMBLINE_SEED", seed, 1); }
  // NOLINTEND(concurrency-mt-unsafe)

  static TestOptions Quick() {
    return {.operations = 1000, .seed = 1, .shrink = false};
  }

  template <typename S>
  static Verdict VerdictOf(const S& subject) {
    const TestReport report = subject.Run(Quick());
    EXPECT_EQ(ErrorOf(report.error), "no error");
    return report.verdict;
  }

  // The one round of a run with 200 calls a thread.
  template <typename S>
  static History OneRound(const S& subject, int threads) {
    return Must(Stress(Must(subject.AsTarget()),
                       {.threads = threads,
                        .operations = 200,
                        .round_operations = 200,
                        .check = {.timeout = std::chrono::milliseconds(1)}}))
        .history;
  }

  const ScratchFolder& out() const { return out_; }

 private:
  ScratchFolder out_;
};

TEST_F(SubjectTest, AFailureGivesTheReasonASmallSavedHistoryAndTheSeed) {
  EXPECT_LINEARIZABLE(LineAs("queue"), Quick());
  const TestReport report = LineAs("stack").Run({.seed = 7});
  EXPECT_THAT(report.text,
              AllOf(HasSubstr("Line: violation"), HasSubstr(" lay under "),
                    HasSubstr("The core (*) is 3 of"), HasSubstr(report.saved),
                    HasSubstr("PLUMBLINE_SEED=7")));
  EXPECT_LE(report.history.size(), 4);
  EXPECT_EQ(Must(Check(Must(ReadHistory(report.saved)))).verdict,
            Verdict::kViolation);
  EXPECT_NONFATAL_FAILURE(EXPECT_LINEARIZABLE(LineAs("stack"), Quick()),
                          "is saved as");
}

TEST_F(SubjectTest, TheEnvironmentsSeedRepeatsARun) {
  const TestOptions alone = {.threads = 1, .shrink = false};
  const TestReport first = LineAs("stack").Run(alone);
  SetSeed(std::to_string(first.seed).c_str());
  const TestReport again = LineAs("stack").Run(alone);
  EXPECT_EQ(again.seed, first.seed);
  EXPECT_EQ(again.operations, first.operations);
  EXPECT_NE(again.saved, first.saved);
  SetSeed("seven");
  EXPECT_THAT(LineAs("queue").Run().text, HasSubstr("PLUMBLINE_SEED must be"));
}

TEST_F(SubjectTest, ANameCannotLeaveTheFolderAndAFailureToSaveLosesNoReport) {
  auto line = LineAs("stack");
  line.Name("../\x1b[2J");
  const TestReport report = line.Run(Quick());
  EXPECT_EQ(out().CountFiles(), 2);  // With its page.
  EXPECT_EQ(report.text.find('\x1b'), std::string::npos);
  std::filesystem::remove_all(out().path());
  std::ofstream(out().path()) << "a file";
  EXPECT_THAT(line.Run(Quick()).text,
              AllOf(HasSubstr("[="), HasSubstr("could not be saved")));
}

struct Parcel {
  friend auto PlumblineFields(Parcel& parcel) {
    return std::tie(parcel.label, parcel.size);
  }
  std::string label;
  std::pair<double, std::optional<int>> size;
};

TEST_F(SubjectTest, ValuesMayBeOfTheUsersTypesOrOnlyMovable) {
  EXPECT_EQ(VerdictOf(LineAs<Parcel>("queue")), Verdict::kLinearizable);
  EXPECT_EQ(VerdictOf(LineAs<Parcel>("stack")), Verdict::kViolation);
  EXPECT_EQ(VerdictOf(LineAs<std::unique_ptr<int>>("queue")),
            Verdict::kLinearizable);
}

TEST_F(SubjectTest, AnItemThatIsNullComesOutAsItWentIn) {
  auto line = LineAs<std::optional<int>>("queue");
  line.Before([](Caller& me) { me.Call("push", nullptr); });
  EXPECT_EQ(VerdictOf(line), Verdict::kLinearizable);
}

// Any item may come out.
struct Bag {
  Outcomes<Bag> Step(const Invocation& call) const {
    Outcomes<Bag> outcomes;
    if (call.name == "push" || items.empty())
      outcomes.push_back({nullptr, *this});
    if (call.name == "push") {
      outcomes[0].next.items.insert(call.Arg<int>(0));
      return outcomes;
    }
    for (const int item : items) {
      outcomes.push_back({item, *this});
      auto& rest = outcomes.back().next.items;
      rest.erase(rest.find(item));
    }
    return outcomes;
  }
  bool operator==(const Bag&) const = default;
  std::multiset<int> items;
};

TEST_F(SubjectTest, AModelStructMayBeTheSpecification) {
  EXPECT_EQ(VerdictOf(LineAs(ModelOf(Bag{}))), Verdict::kLinearizable);
  EXPECT_EQ(VerdictOf(LineAs(ModelOf(Bag{{9}}))), Verdict::kViolation);
}

using Map = std::map<std::string, int>;

// Its `at` throws `Missing`.
template <typename Missing>
struct SharedMap : Locked<Map> {
  auto erase(const std::string& key) {
    return With([&](Map& map) { return map.erase(key); });
  }
  int at(const std::string& key) {
    return With([&](Map& map) {
      return map.contains(key) ? map[key] : throw Missing("no");
    });
  }
};

template <typename Missing>
auto MapSubject() {
  using Shared = SharedMap<Missing>;
  Subject<Shared, Map> map;
  map.Op("erase", [](auto& m, const std::string& key) { return m.erase(key); });
  map.Op("at", [](auto& m, const std::string& key) { return m.at(key); });
  map.Op(
      "insert",
      [](Shared& shared, const std::string& key, int value) {
        return shared.With(
            [&](Map& m) { return m.emplace(key, value).second; });
      },
      [](Map& m, const std::string& key, int value) {
        return m.emplace(key, value).second;
      },
      OneOf("1", "2"), Unique());
  return map;
}

TEST_F(SubjectTest, ASequentialClassMayBeAndItsExceptionsAreResults) {
  auto right = MapSubject<std::out_of_range>();
  EXPECT_EQ(VerdictOf(right), Verdict::kLinearizable);
  right.KeyedByFirstArgument();
  EXPECT_EQ(VerdictOf(right), Verdict::kLinearizable);

  const auto wrong = MapSubject<std::logic_error>();
  const TestReport report = wrong.Run(Quick());
  EXPECT_THAT(report.text, HasSubstr(R"({"throws":"std::logic_error"})"));
  EXPECT_THAT(
      Must(ReadHistory(report.saved)),
      ::testing::Not(IsLinearizable({.model = Must(wrong.AsTarget()).model})));
}

TEST_F(SubjectTest, UnderABuiltInModelAnExceptionNeedsItsResultGiven) {
  Subject<Line<int>> line("queue");
  const auto pop = line.Op("pop", [](Line<int>& l) { return l.Pop().value(); });
  EXPECT_THAT(line.Run(Quick()).text,
              HasSubstr("pop threw std::bad_optional_access"));
  pop.Throws<std::bad_optional_access>(nullptr);
  EXPECT_EQ(VerdictOf(line), Verdict::kLinearizable);
}

TEST_F(SubjectTest, ABoundedQueueGetsRoundsLongEnoughToFillIt) {
  Subject<Line<int>> line("queue");
  line.Op("push", [](Line<int>& l, int item) { return l.Push(item, 100); });
  line.Op("pop", [](Line<int>& l) { return l.Pop(); }).Weight(0.2);
  TestOptions options = Quick();
  options.operations = 10'000;
  line.Capacity(100);
  EXPECT_EQ(line.Run(options).verdict, Verdict::kLinearizable);
  line.Capacity(150);
  EXPECT_THAT(line.Run(options).text, HasSubstr("violation"));
}

TEST_F(SubjectTest, ABoundedPushMayFailOnlyWhenFullUnlessItIsWeak) {
  Subject<Line<int>> line("queue");
  const auto push =
      line.Op("push", [](Line<int>& l, int item) { return l.Push(item, 2); });
  line.Op("pop", [](Line<int>& l) { return l.Pop(); });
  EXPECT_THAT(line.Run(Quick()).text, HasSubstr("no capacity is given"));
  for (const int capacity : {1, 2, 3}) {
    line.Capacity(capacity);
    EXPECT_EQ(VerdictOf(line),
              capacity == 2 ? Verdict::kLinearizable : Verdict::kViolation);
  }
  push.MayFailSpuriously();
  EXPECT_EQ(VerdictOf(line), Verdict::kLinearizable);
}

TEST_F(SubjectTest, RolesWeightsAndGeneratorsShapeTheCalls) {
  Subject<std::atomic<int>> cell("register");
  cell.Initial(0);
  cell.Op(
          "write", [](std::atomic<int>& c, int v) { c = v; }, Between(-1, 1))
      .Role("writer");
  cell.Op("read", [](std::atomic<int>& c) { return c.load(); })
      .Role("reader")
      .Weight(9);
  cell.Op("cas", [](std::atomic<int>& c, int a,
                    int b) { return c.compare_exchange_strong(a, b); })
      .Role("reader");
  cell.Role("reader", 2);
  const History history = OneRound(cell, 3);
  std::map<std::string_view, int> count;
  std::set<std::int64_t> written;
  for (const Operation& op : history) {
    ++count[history.name(op)];
    ASSERT_EQ(history.name(op) == "write", op.process == 0);
    if (op.process == 0) written.insert(Decode<int>(history.args(op)[0]));
  }
  EXPECT_THAT(written, ElementsAre(-1, 0, 1));
  EXPECT_NEAR(count["cas"], 40, 25);
  EXPECT_THAT(cell.Run(Quick()).text, HasSubstr("linearizable (3 threads"));
  EXPECT_THAT(cell.Run({.threads = 4}).text, HasSubstr("exactly 3 threads"));
}

TEST_F(SubjectTest, APrefixAndADrainRunAloneAndNoValueRepeats) {
  auto line = LineAs("queue");
  line.Before([](Caller& me) {
    me.Call("push", -1);
    me.Call("push");
  });
  line.Scenario({[](Caller& me) { me.Call("push"); },
                 [](Caller& me) { me.Call("push"); }});
  line.Drain("pop");
  const History history = OneRound(line, 2);
  ASSERT_EQ(history.size(), 9);
  EXPECT_EQ(history[4].result, -1);
  EXPECT_EQ(history[8].result, nullptr);
  EXPECT_LE(CountOverlapping(history), 2);
  std::set<int> popped;
  for (int i = 4; i < 8; ++i) popped.insert(Decode<int>(history[i].result));
  EXPECT_EQ(popped.size(), 4);
}

TEST_F(SubjectTest, AFixedScenarioFindsAForcedRace) {
  struct Racy {
    std::atomic<int> count = 0;
    std::barrier<> both{2};
  };
  Subject<Racy> counter("counter");
  counter.Op("fetch_add", [](Racy& racy, int delta) {
    const int seen = racy.count;
    racy.both.arrive_and_wait();
    racy.count = seen + delta;
    return seen;
  });
  const auto add = [](Caller& me) { me.Call("fetch_add", 1); };
  counter.Scenario({add, add});
  EXPECT_THAT(counter.Run().text,
              HasSubstr("violation (2 threads, 2 operations, 2 overlapped)"));
}

TEST_F(SubjectTest, ABrokenInvariantIsAViolation) {
  auto line = LineAs("queue");
  line.Invariant("no more than was pushed", [](Line<int>& l,
                                               const History& history) {
    return l.With([](auto& items) { return items.size(); }) <= history.size();
  });
  EXPECT_EQ(VerdictOf(line), Verdict::kLinearizable);
  line.Invariant("empty", [](Line<int>& l) { return !l.Pop(); });
  EXPECT_THAT(line.Run(Quick()).text,
              HasSubstr(R"(invariant "empty" does not hold)"));
  line.Drain("pop");
  EXPECT_EQ(VerdictOf(line), Verdict::kLinearizable);
}

TEST_F(SubjectTest, AThreadIsSetUpWheneverItTouchesTheObject) {
  static thread_local int depth = 0;
  struct Guard {
    Guard() { ++depth; }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;
    ~Guard() { --depth; }
  };
  struct Fussy {
    Fussy() { EXPECT_EQ(depth, 1); }
    Fussy(const Fussy&) = delete;
    Fussy& operator=(const Fussy&) = delete;
    ~Fussy() { EXPECT_EQ(depth, 1); }
  };
  Subject<Fussy> fussy("register", [] { return Fussy(); });
  fussy.Initial(2);
  fussy.Op("read", [](Fussy&) { return depth; });
  fussy.After([](Caller& me) { me.Call("read"); });
  fussy.PerThread([] { return Guard(); });
  fussy.PerThread([](Fussy&, Caller&) { return Guard(); });
  EXPECT_EQ(VerdictOf(fussy), Verdict::kLinearizable);
}

TEST_F(SubjectTest, AMutexIsUnlockedOnlyByItsHolder) {
  Subject<std::mutex> mutex("mutex");
  mutex.Op("lock", [](std::mutex& m) { m.lock(); });
  mutex.Op("try_lock", [](std::mutex& m) { return m.try_lock(); })
      .MayFailSpuriously();
  mutex.Op("unlock", [](std::mutex& m) { m.unlock(); });
  EXPECT_EQ(VerdictOf(mutex), Verdict::kLinearizable);
}

TEST_F(SubjectTest, AMistakeThatCompilesIsNamed) {
  const auto error_with = [](const char* model, const auto& change) {
    auto line = LineAs(model);
    change(line);
    const TestReport report = line.Run(Quick());
    EXPECT_FALSE(report.passed());
    return ErrorOf(report.error);
  };
  const auto nothing = [](Line<int>&) {};
  EXPECT_THAT(error_with("heap", [](auto&) {}), HasSubstr("unknown model"));
  EXPECT_THAT(error_with("set", [](auto&) {}),
              HasSubstr("it has insert, erase"));
  EXPECT_THAT(error_with("queue", [&](auto& s) { s.Op("pop", nothing); }),
              HasSubstr("two operations"));
  EXPECT_THAT(error_with("queue", [&](auto& s) { s.Op("peek", nothing); }),
              HasSubstr("must return it"));
  EXPECT_THAT(error_with("queue", [](auto& s) { s.Role("idle", 1); }),
              HasSubstr("needs an operation"));
  EXPECT_THAT(error_with("queue", [](auto& s) { s.Drain("take"); }),
              HasSubstr("has push, pop"));
  EXPECT_THAT(error_with("queue",
                         [](auto& s) {
                           s.Before([](Caller& me) { me.Call("push", "x"); });
                         }),
              HasSubstr("not a value of the type int"));
  Subject<int> cell("register");
  cell.Op("write", [](int&, int) { return false; });
  EXPECT_THAT(cell.Run().text, HasSubstr("must have none"));
}

TEST_F(SubjectTest, TheMatcherExplainsAndNeverPassesWithoutAVerdict) {
  Recorder recorder("register", 1);
  recorder.log(0).Record("read", [] { return 1; });
  const History history = recorder.TakeHistory();
  EXPECT_THAT(history, IsLinearizable({.initial = 1}));
  EXPECT_EQ(out().CountFiles(), 0);
  EXPECT_NONFATAL_FAILURE(EXPECT_THAT(history, IsLinearizable()),
                          "[= read() -> 1 =]");
  EXPECT_EQ(out().CountFiles(), 2);  // With its page.
  EXPECT_NONFATAL_FAILURE(
      EXPECT_THAT(history, ::testing::Not(IsLinearizable({.model = "set"}))),
      "no verdict");
}

TEST_F(SubjectTest, OneOnInstrumentedRegistersCanBeExplored) {
  Subject<Register<int>, int> counter;
  counter.Op(
      "add",
      [](Register<int>& cell) {
        const int seen = cell.Read();
        cell.Write(seen + 1);
        return seen;
      },
      [](int& count) { return count++; });
  EXPECT_EQ(Must(Explore(Must(counter.AsTarget()))).history.size(), 2);
  counter.Drain("add");
  EXPECT_THAT(ErrorOf(Explore(Must(counter.AsTarget()))),
              HasSubstr("needs real threads"));
}

TEST(RegistersTest, ASavedScheduleIsARegressionTest) {
  const ScratchFolder out;
  const auto counter = [](bool fixed) {
    struct Cells {
      Register<int> plain;
      FetchAndAddRegister<int> whole;
    };
    Subject<Cells> subject("counter");
    subject.Op("fetch_add", [fixed](Cells& cells, int amount) {
      if (fixed) return cells.whole.FetchAndAdd(amount);
      const int old = cells.plain.Read();
      cells.plain.Write(old + amount);
      return old;
    });
    return subject;
  };
  TestOptions options = {
      .seed = 1, .out = out.path(), .strategy = "random", .schedules = 200};
  options.regression = counter(false).Run(options).saved;
  EXPECT_THAT(counter(false).Run(options).text,
              HasSubstr("violation (the saved schedule"));
  EXPECT_THAT(counter(true).Run(options).text,
              HasSubstr("It ran the scenario of"));
}

}  // namespace
}  // namespace plumbline::internal
