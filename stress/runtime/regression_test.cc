// What a failure leaves for CI, and saved failures as regression tests.

#include <array>
#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <thread>

#include "absl/strings/str_replace.h"
#include "plumbline/stress/runtime/testing/fixture.h"

namespace plumbline::internal {
namespace {

// Each fix changes the steps that a call takes.
enum class Adding : std::uint8_t {
  kLosesUpdates,
  kAtomically,
  kLosesLater,
  kMistakes13
};

int AddTo(std::atomic<int>& count, int amount, Adding how) {
  if (how == Adding::kAtomically) return count.fetch_add(amount);
  if (how == Adding::kMistakes13)
    return count.fetch_add(amount) + (amount == 13 ? 1 : 0);
  for (int i = 0; how == Adding::kLosesLater && i < 5; ++i)
    std::ignore = count.load();
  const int old = count.load();
  count.store(old + amount);
  return old;
}

Subject<std::atomic<int>> Adder(Adding how, int most = 3) {
  Subject<std::atomic<int>> counter("counter");
  counter.Op(
      "fetch_add",
      [how](std::atomic<int>& count, int amount) {
        return AddTo(count, amount, how);
      },
      Between(1, most));
  return counter;
}

std::function<void()> AddingTwice(Adding how) {
  return [how] {
    std::atomic<int> count = 0;
    std::thread other([&] { AddTo(count, 1, how); });
    AddTo(count, 1, how);
    other.join();
    EXPECT_EQ(count, 2);
  };
}

class RegressionTest : public UnmodifiedTest {
 protected:
  TestOptions Finding(const char* strategy = "random") const {
    return {.seed = 1, .out = out_.path(), .strategy = strategy};
  }
  TestOptions Keeping(const std::string& path,
                      const char* strategy = "threads") const {
    return {.operations = 200,
            .seed = 2,
            .out = out_.path(),
            .strategy = strategy,
            .schedules = 500,
            .regression = path};
  }

  // A history of real threads, in which each call returns null.
  std::string Written(const std::string& header,
                      const std::vector<std::pair<int, std::string>>& calls) {
    std::string text = Concat(R"({"plumbline":1,)", header, "}\n");
    int time = 0;
    for (const auto& [thread, call] : calls) {
      time += 2;
      text += Concat(R"({"process":)", thread, R"(,"op":)", call, R"(,"call":)",
                     time, R"(,"return":)", time + 1, "}\n");
    }
    return out_.Write("written.jsonl", text);
  }

  // The output of a command that must fail.
  std::string Failing(const std::string& command) {
    const std::string whole =
        Concat("(", command, ") >", out_.Path("output"), " 2>&1");
    EXPECT_NE(std::system(whole.c_str()), 0);  // NOLINT(concurrency-mt-unsafe)
    return ContentOf(out_.Path("output"));
  }
};

TEST_F(RegressionTest, ASubjectsScheduleFailsUntilTheCodeIsFixed) {
  const TestReport found = Adder(Adding::kLosesUpdates).Run(Finding());
  EXPECT_THAT(Adder(Adding::kLosesUpdates).Run(Keeping(found.saved)).text,
              Found("(the saved schedule, 2 threads, 1 schedule)"));
  EXPECT_THAT(Adder(Adding::kLosesLater).Run(Keeping(found.saved)).text,
              Found("fetch_add"));
  EXPECT_THAT(Adder(Adding::kAtomically).Run(Keeping(found.saved)).text,
              AllOf(Proved(), HasSubstr("the saved calls"),
                    HasSubstr("as far as that still fits")));
}

TEST_F(RegressionTest, WhatFurtherSchedulesFindReplaysAndCanBeKept) {
  const char* add = R"("fetch_add","args":[9])";
  TestOptions options =
      Keeping(Written(R"("model":"counter")", {{0, add}, {1, add}}), "auto");
  const Subject<std::atomic<int>> counter = Adder(Adding::kLosesUpdates);
  const TestReport found = counter.Run(options);
  EXPECT_THAT(found.text, Found("(auto, 2 threads"));
  EXPECT_THAT(counter.Run(Keeping(found.saved)).text,
              AllOf(Found("the saved schedule"), HasSubstr("fetch_add(9)")));
  options.replay = found.saved;
  EXPECT_THAT(counter.Run(options).text, Found("replayed exactly"));
}

TEST_F(RegressionTest, ABodysScheduleFailsUntilTheCodeIsFixed) {
  const std::string saved =
      RunSchedules(AddingTwice(Adding::kLosesUpdates), Finding()).saved;
  EXPECT_THAT(
      RunSchedules(AddingTwice(Adding::kLosesUpdates), Keeping(saved)).text,
      Found("the saved schedule"));
  EXPECT_THAT(
      RunSchedules(AddingTwice(Adding::kLosesLater), Keeping(saved)).text,
      Found("fails an assertion"));
  EXPECT_THAT(
      RunSchedules(AddingTwice(Adding::kAtomically), Keeping(saved)).text,
      HasSubstr(", complete)"));
  EXPECT_THAT(Adder(Adding::kAtomically).Run(Keeping(saved)).text,
              HasSubstr("is not of this subject"));
}

// The generator of these tests never gives 13, so only the file can.
TEST_F(RegressionTest, AFailureOfRealThreadsKeepsItsArguments) {
  const TestReport found =
      Adder(Adding::kMistakes13, 20).Run(Finding("threads"));
  EXPECT_THAT(ContentOf(found.page), HasSubstr(R"("verdict":"violation")"));
  EXPECT_THAT(found.text, HasSubstr("Its page is saved as " + found.page));
  EXPECT_THAT(found.command, HasSubstr("PLUMBLINE_SEED=1 "));
  for (const char* strategy : {"threads", "random"}) {
    EXPECT_THAT(
        Adder(Adding::kMistakes13).Run(Keeping(found.saved, strategy)).text,
        Found("fetch_add(13)"));
    EXPECT_THAT(
        Adder(Adding::kAtomically).Run(Keeping(found.saved, strategy)).text,
        AllOf(Passed(), HasSubstr("It ran the scenario of")));
  }
}

TEST_F(RegressionTest, EachThreadMakesItsOwnCallsBetweenBeforeAndAfter) {
  Subject<std::atomic<int>> counter = Adder(Adding::kAtomically);
  counter.Before([](Caller& me) { me.Call("fetch_add", 1); });
  counter.After([](Caller& me) { me.Call("fetch_add", 2); });
  counter.Invariant("the calls", [](std::atomic<int>&, const History& history) {
    std::array<std::string, 3> calls;
    for (const OpIndex i : OrderByCall(history))
      calls.at(history[i].process) += history.args(history[i])[0].ToJson();
    return calls == std::array<std::string, 3>{"1452", "67", "8"};
  });
  const auto add = [](int thread, int amount) {
    return std::pair(thread, Concat(R"("fetch_add","args":[)", amount, "]"));
  };
  const std::string path = Written(R"("model":"counter","threads":3)",
                                   {add(0, 1), add(1, 6), add(0, 4), add(2, 8),
                                    add(0, 5), add(1, 7), add(0, 2)});
  for (const char* strategy : {"threads", "random"})
    EXPECT_THAT(counter.Run(Keeping(path, strategy)).text, Passed());
}

TEST_F(RegressionTest, ACallThatNeedsAnEarlierResultIsNotForced) {
  Subject<std::mutex> mutex("mutex");
  mutex.Op("try_lock", [](std::mutex& m) { return m.try_lock(); });
  mutex.Op("unlock", [](std::mutex& m) { m.unlock(); });
  const std::string path = Written(R"("model":"mutex")", {{0, R"("try_lock")"},
                                                          {1, R"("try_lock")"},
                                                          {0, R"("unlock")"},
                                                          {1, R"("unlock")"}});
  EXPECT_THAT(mutex.Run(Keeping(path, "exhaustive")).text, Proved());
}

TEST_F(RegressionTest, AnArgumentThatCannotBeDecodedIsGenerated) {
  Subject<std::atomic<int>> cell("register");
  cell.Op(
      "write", [](std::atomic<int>& c, std::string_view) { ++c; },
      Gen([](Caller&) { return std::string_view("a"); }));
  const std::string path =
      Written(R"("model":"register")", {{0, R"("write","args":["a"])"}});
  EXPECT_THAT(cell.Run(Keeping(path)).text, Passed());
}

TEST_F(RegressionTest, AFileThatCannotBeRunIsAnError) {
  const auto text = [this](const std::string& path) {
    const TestReport report = Adder(Adding::kAtomically).Run(Keeping(path));
    EXPECT_FALSE(report.error.ok());
    return report.text;
  };
  EXPECT_THAT(text("none.jsonl"), HasSubstr("/runtime/none.jsonl"));
  EXPECT_THAT(text(Written(R"("model":"counter")", {})),
              HasSubstr("it has no calls"));
  EXPECT_THAT(
      text(Written(R"("model":"counter","scenario":[[]])", {{0, R"("inc")"}})),
      HasSubstr("scenario must be like"));
  EXPECT_THAT(
      text(Written(R"("model":"counter","threads":1)", {{1, R"("inc")"}})),
      HasSubstr("it has no calls"));
  EXPECT_THAT(text(Written(R"("model":"counter")",
                           {{0, R"("fetch_add","args":["x"])"}})),
              HasSubstr(R"("x")"));
  const std::string other = Written(R"("model":"queue")", {{0, R"("pop")"}});
  EXPECT_THAT(text(other), HasSubstr("no such operation"));
  EXPECT_THAT(RunSchedules([] {}, Keeping(other)).text,
              HasSubstr("not a failure of a body"));
}

TEST_F(RegressionTest, ASavedCallThatItsThreadMayNotMakeIsAnError) {
  Subject<std::atomic<int>> counter = Adder(Adding::kAtomically);
  counter.Op("read", [](std::atomic<int>& c) { return c.load(); }).Weight(0);
  const std::string path = Written(R"("model":"counter")", {{0, R"("read")"}});
  EXPECT_THAT(counter.Run(Keeping(path, "auto")).text,
              HasSubstr("the roles and weights of this test"));
}

TEST_F(RegressionTest, APlainMainGetsTheCommandsExitStatus) {
  EXPECT_EQ(Conclude({.verdict = Verdict::kLinearizable}), 0);
  EXPECT_EQ(Conclude({.verdict = Verdict::kViolation}), 1);
  EXPECT_EQ(Conclude({.error = absl::UnknownError("")}), 2);
  EXPECT_EQ(Conclude({}), 3);
}

// For the next.
TEST(FailingTest, DISABLED_InItsSecondRun) {
  ASSERT_SCHEDULES_PASS([] {}, {.schedules = 1});
  EXPECT_SCHEDULES_PASS(AddingTwice(Adding::kLosesUpdates), {.seed = 5});
  EXPECT_SCHEDULES_PASS([] {}, {.seed = 6, .schedules = 1});
}

TEST_F(RegressionTest, TheXmlHasTheSeedAndACommandThatReplays) {
  const std::string output = Failing(
      Concat("cd ", out_.path(), " && PLUMBLINE_SEED= PLUMBLINE_OUT='a b' ",
             std::filesystem::read_symlink("/proc/self/exe").string(),
             " --gtest_also_run_disabled_tests --gtest_filter=FailingTest.* "
             "--gtest_output=xml:out.xml"));
  EXPECT_THAT(output,
              ContainsRegex(
                  "\n/[^:]*/regression_test.cc:[0-9]+: error: thread 0 fails"));
  const std::string xml = ContentOf(out_.Path("out.xml"));
  EXPECT_THAT(xml, HasSubstr(R"(<property name="plumbline_seed" value="5"/>)"));
  const std::vector<std::string> after =
      absl::StrSplit(xml, R"("plumbline_replay" value=")");
  ASSERT_EQ(after.size(), 2);
  const std::string command =
      absl::StrReplaceAll(after[1].substr(0, after[1].find('"')),
                          {{"&amp;", "&"}, {"&apos;", "'"}});
  EXPECT_THAT(Failing(command), AllOf(HasSubstr("Running 1 test from"),
                                      HasSubstr("violation (replayed exactly)"),
                                      Not(HasSubstr("no longer fits"))));
}

}  // namespace
}  // namespace plumbline::internal
