#include "plumbline/cli/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

TEST_F(CliTest, CheckNamesTheConditionAndTheOperations) {
  EXPECT_EQ(Run("check good bad"), 1);
  EXPECT_THAT(out_, HasSubstr("good: linearizable (2 operations, tas, clan"));
  EXPECT_THAT(out_, HasSubstr(R"(
  * a  process 1: test_and_set() -> "won" [5, 12] (line 3)
  * b  process 0: test_and_set() -> "won" [10, 25] (line 2)

  The core (*) is 2 of 2 calls.
  T1: processes 1 and 0 held the token at the same time.
)"));
}

TEST_F(CliTest, AnErrorOutranksAViolationWhichOutranksUndecided) {
  folder_.Write("inc", "0 :invoke :inc nil\n0 :ok :inc nil\n");
  EXPECT_EQ(Run("check --max-memory 1 good"), 0);
  EXPECT_EQ(Run("check --max-memory 1 inc good"), 3);
  EXPECT_EQ(Run("check --max-memory 1 bad inc"), 1);
  EXPECT_EQ(Run("check --max-memory 1 --json cut none bad inc good"), 2);
  std::vector<Value> verdicts;
  for (const Value::Object& line : JsonLines()) {
    EXPECT_TRUE(line.contains("file") && line.contains("engine") &&
                line.contains("operations"));
    verdicts.push_back(line.at("verdict"));
  }
  EXPECT_EQ(verdicts, (Value::Array{"error", "error", "violation", "undecided",
                                    "linearizable"}));
  EXPECT_THAT(err_, HasSubstr("error: cut: line 3, column 64: not JSON"));
}

TEST_F(CliTest, CheckReadsStandardInputAndTakesAnInitialValue) {
  EXPECT_EQ(Run("check - < jepsen"), 1);
  EXPECT_EQ(Run("check - --model register --initial 3 < jepsen"), 0);
  EXPECT_EQ(Run("check - --format native < jepsen"), 2);
}

TEST_F(CliTest, AQueueMayBeCheckedAsALooserOne) {
  folder_.Write("passed",
                "process,op,args,call,return,result\n"
                "0,push,7,1,2,\n1,push,8,3,4,\n1,push,9,5,6,\n0,pop,,7,8,9\n");
  EXPECT_EQ(Run("check passed --model relaxed-queue:2"), 0);
  EXPECT_EQ(Run("check passed --model relaxed-queue:1 --core core"), 1);
  EXPECT_THAT(out_, HasSubstr("would return 8 or 7"));
  EXPECT_EQ(Run("check core"), 1);
  EXPECT_EQ(Run("check passed --model producer-queue"), 1);
  EXPECT_EQ(Run("convert passed --model producer-queue --to violin"), 2);
  EXPECT_THAT(err_, HasSubstr("no form for the processes"));
}

TEST_F(CliTest, AWeakerPassIsNeverCalledLinearizable) {
  folder_.Write("stale",
                "0 :invoke :write 1\n0 :ok :write 1\n"
                "1 :invoke :read nil\n1 :ok :read nil\n");
  EXPECT_EQ(Run("check stale --json"), 1);
  EXPECT_EQ(JsonLines().at(0).at("sequentially_consistent"), true);
  EXPECT_EQ(Run("check stale good --consistency sequential --order"), 0);
  EXPECT_THAT(out_, HasSubstr("stale: sequentially consistent (2 operations"));
  EXPECT_THAT(out_, Not(HasSubstr("linearizable")));
  EXPECT_EQ(Run("check stale --consistency sequential --json --html page"), 0);
  EXPECT_EQ(JsonLines().at(0).at("verdict"), "sequentially consistent");
  EXPECT_EQ(JsonLines().at(0).at("consistency"), "sequential");
  EXPECT_THAT(ContentOf(folder_.Path("page")),
              HasSubstr(R"("verdict":"sequentially consistent")"));
  folder_.Write("results", out_);
  EXPECT_EQ(Run("merge results"), 0);
  EXPECT_THAT(out_, HasSubstr("stale: sequentially consistent ("));
  EXPECT_EQ(Run("check bad --consistency sequential"), 1);
  EXPECT_EQ(Run("check good --consistency eventual"), 2);
}

TEST_F(CliTest, ACoreFailsByItselfAndKeepsItsLines) {
  folder_.Write(
      "long",
      "# queue\nenq 1 1 2\ndeq 1 3 4\nenq 7 5 6\nenq 9 7 8\ndeq 9 9 10\n");
  EXPECT_EQ(Run("check long --core core --json"), 1);
  const Value::Object line = JsonLines().at(0);
  EXPECT_EQ(line.at("core").AsArray()->size(), 3);
  EXPECT_THAT(line.at("explanation").ToJson(),
              HasSubstr("7 was pushed before 9"));
  EXPECT_THAT(ContentOf(folder_.Path("core")),
              ContainsRegex("\"line\":4.*\"line\":5.*\"line\":6"));
  EXPECT_EQ(Run("check core"), 1);
}

TEST_F(CliTest, ACoreOrPageReplacesOnlyAnEarlierOneOfItsKind) {
  for (int i = 0; i < 2; ++i)
    EXPECT_EQ(Run("check bad --core core --html page"), 1);
  const std::string good = ContentOf(folder_.Path("good"));
  for (const char* flags :
       {"bad --core good", "bad --html good", "bad --core page",
        "core --core ./core", "bad good --html other", "bad --html no/page",
        "bad --core x --html x"}) {
    EXPECT_EQ(Run(Concat("check ", flags)), 2) << flags;
  }
  EXPECT_EQ(ContentOf(folder_.Path("good")), good);
}

TEST_F(CliTest, ColourNeedsATerminalAndNoObjection) {
  const auto coloured = [this](const std::string& variables) {
    // util-linux's script gives the command a terminal.
    Run("check bad >/dev/tty\" /dev/null >seen </dev/null",
        variables + " script -qec \"");
    const std::string seen = ContentOf(folder_.Path("seen"));
    EXPECT_THAT(seen, HasSubstr("T1: "));
    return seen.find('\x1b') != std::string::npos;
  };
  EXPECT_TRUE(coloured("TERM=xterm NO_COLOR="));
  EXPECT_FALSE(coloured("TERM=xterm NO_COLOR=1"));
  Run("check bad", "TERM=xterm NO_COLOR=");
  EXPECT_THAT(out_, Not(HasSubstr("\x1b")));
}

TEST_F(CliTest, ATraceHasASliceForEachCall) {
  EXPECT_EQ(Run("convert good --to trace"), 0);
  const Value::Array events =
      *Must(ParseJson(out_)).AsObject()->at("traceEvents").AsArray();
  ASSERT_EQ(events.size(), 4);
  EXPECT_EQ(events[3],
            Must(ParseJson(R"({"ph":"X","ts":0.005,"dur":0.015,"pid":1,"tid":1,
      "name":"test_and_set() -> \"won\"","args":{"line":2,"process":0}})")));
}

TEST_F(CliTest, AConvertedFileKeepsItsVerdict) {
  EXPECT_EQ(Run("convert jepsen --to native --initial 3"), 0);
  folder_.Write("converted", out_);
  EXPECT_EQ(Run("check converted --format native"), 0);
  EXPECT_EQ(Run("check converted --initial 4"), 1);
  EXPECT_EQ(Run("convert cut --to native"), 2);
}

TEST_F(CliTest, CheckPrintsTheProvingOrderOnRequest) {
  EXPECT_EQ(Run("check good --order --engine wing-gong"), 0);
  EXPECT_THAT(out_, ContainsRegex("wing-gong.*line 2.*line 3"));
  EXPECT_EQ(Run("check good --order --json"), 0);
  EXPECT_THAT(out_, ContainsRegex(R"("order":.*"line":2.*"line":3)"));
}

TEST_F(CliTest, TextFromAFileCannotControlTheTerminal) {
  folder_.Write("\x1b[2J", R"({"plumbline":1,"model":"register"}
{"process":0,"op":"read","call":1,"return":2,"result":"\u001b[2J\u009b"})");
  EXPECT_EQ(Run("check '\x1b[2J' 'no\x1b'"), 2);
  EXPECT_THAT(out_, HasSubstr(R"(\u001b[2J: violation)"));
  EXPECT_THAT(out_ + err_, Not(ContainsRegex("\x1b|\xc2\x9b")));
}

TEST_F(CliTest, BadUsageExitsWith2AndNamesTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "Usage"},
      {"fly", "fly"},
      {"check", "FILE"},
      {"check good --model heap", "unknown model"},
      {"check good --initial '{'", "--initial: not JSON"},
      {"check good --timeout -1", "--timeout: expected seconds"},
      {"check good >/dev/full", "cannot write to standard output"},
      {"stress lock", "the objects are hardware-tas"},
      {"stress --threads 0", "--threads: expected a whole number"},
      {"explore counter --strategy luck", "the strategies are"},
      {"explore counter --preemptions 1", "only the exhaustive"},
      {"explore counter --threads 4097", "from 1 to 4096"},
      {"replay good", "names no object"},
      {"measure counter", "no measurement"},
      {"measure sift --threads 2,x", "--threads: expected"},
      {"stress --clock wall", "unknown clock"},
      {"stress --out good/x", "cannot create the folder"}};
  for (const auto& [arguments, cause] : cases) {
    EXPECT_EQ(Run(arguments), 2) << arguments;
    EXPECT_THAT(err_, HasSubstr(cause));
  }
}

TEST_F(CliTest, HelpAndListSucceed) {
  EXPECT_EQ(Run("stress --help"), 0);
  EXPECT_THAT(out_, HasSubstr("--cross-check"));
  EXPECT_EQ(Run("list"), 0);
  EXPECT_THAT(out_, ContainsRegex("tromp-vitanyi +tas +1-2 "));
  EXPECT_THAT(out_, ContainsRegex("relaxed-queue:K +push, pop"));
  EXPECT_EQ(Run("list --json"), 0);
  EXPECT_EQ(JsonLines().at(0).at("object"), "hardware-tas");
}

TEST_F(CliTest, TheSelfCheckPassesAndLeavesNoFiles) {
  if (!kOptimised) GTEST_SKIP() << "slow here; the catalogue's tests cover it";
  EXPECT_EQ(Run("stress --seed 1 --json"), 0) << out_ << err_;
  for (const Value::Object& line : JsonLines()) {
    EXPECT_EQ(line.at("verdict"),
              line.at("broken") == true ? "violation" : "linearizable");
  }
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("plumbline-out")));
}

TEST_F(CliTest, TheSelfCheckFailsIfABrokenObjectGetsThrough) {
  EXPECT_EQ(Run("stress --threads 1 --ops 1"), 1);
  EXPECT_THAT(err_, HasSubstr("broken-wash-keeps-door: it is broken, but"));
  EXPECT_THAT(out_, HasSubstr("FAILED"));
}

// With one thread and one seed, this object fails in the same round each time.
TEST_F(CliTest, AFailureIsSavedBesideEarlierOnesAndFailsAgain) {
  const std::string stress =
      "stress broken-wash-keeps-door --threads 1 --seed 1";
  EXPECT_EQ(Run(stress), 1);
  EXPECT_THAT(out_, HasSubstr("saved as plumbline-out/broken-wash-keeps-door"));
  EXPECT_EQ(Run(stress), 1);
  EXPECT_EQ(folder_.CountFiles("plumbline-out"), 2);
  EXPECT_EQ(Run("check plumbline-out/*-2.jsonl"), 1);
  EXPECT_THAT(out_, HasSubstr("T2"));
}

TEST_F(CliTest, AFailureIsReportedEvenIfItCannotBeSaved) {
  folder_.Write("plumbline-out", "in the way");
  EXPECT_EQ(Run("stress broken-wash-keeps-door --threads 1"), 2);
  EXPECT_THAT(out_, HasSubstr("T2"));
  EXPECT_THAT(err_, HasSubstr("cannot create the folder"));
}

TEST_F(CliTest, KeepSavesEveryRoundWithItsClock) {
  EXPECT_EQ(Run("stress sift --threads 3 --ops 10 --round-ops 2 --keep "
                "--out a/b --clock steady --cross-check --json"),
            0);
  EXPECT_EQ(JsonLines().at(0).at("operations"), 30);
  EXPECT_EQ(JsonLines().at(0).at("engine"), "clan+wing-gong");
  EXPECT_EQ(folder_.CountFiles("a/b"), 5);
  EXPECT_THAT(
      ContentOf(*std::filesystem::directory_iterator(folder_.Path("a/b"))),
      HasSubstr(R"("clock":"steady")"));
  EXPECT_EQ(Run("check a/b/*.jsonl"), 0);
}

TEST_F(CliTest, ARunWithNoOverlapSaysSo) {
  EXPECT_EQ(Run("stress hoepman --threads 1 --ops 100"), 0);
  EXPECT_THAT(err_, HasSubstr("no operations overlapped"));
}

TEST_F(CliTest, AHeadersOwnStepsAndFixDoNotStopACheckOrItsPage) {
  folder_.Write("own", R"({"plumbline":1,"model":"tas","steps":9,"fix":"PR-7"})"
                       "\n");
  EXPECT_EQ(Run("check own"), 0);
  EXPECT_THAT(err_, ::testing::Not(HasSubstr("steps")));
  EXPECT_EQ(Run("check own --html page"), 0);
  EXPECT_THAT(err_, HasSubstr("the page shows no steps: the header's steps "
                              "must be an array, not 9"));
  EXPECT_THAT(ContentOf(folder_.Path("page")), HasSubstr(R"("fix":"")"));
}

TEST_F(CliTest, APageInAFolderIsNotTakenForAHistory) {
  std::filesystem::create_directory(folder_.Path("out"));
  ASSERT_EQ(Run("check good --html out/good.html"), 0);
  std::filesystem::copy(folder_.Path("good"), folder_.Path("out/good.jsonl"));
  EXPECT_EQ(Run("check out"), 0) << err_;
}

}  // namespace
}  // namespace plumbline::internal
