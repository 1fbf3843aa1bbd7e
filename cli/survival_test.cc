// Signals, limits and a full disk.

#include <sys/stat.h>

#include "plumbline/cli/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// Sends `signal` once `ready` is true, and gives the command's exit status.
std::string SignalWhen(const std::string& signal, const std::string& ready) {
  return Concat("bash -c '\"$@\" & until ", ready,
                "; do sleep 0.01; done; kill -", signal, " $!; wait $!' -");
}

// Whether the process has a handler for SIGTERM.
constexpr const char* kIsListening =
    R"(grep -q "^SigCgt.*[4-7c-f]...$" /proc/$!/status && [ -s stdout -o "$2" != stress ] && grep -q plumbline /proc/$!/comm)";

TEST_F(CliTest, AnInterruptGivesASummaryAndNoVerdict) {
  EXPECT_EQ(Run("stress hoepman sift --duration 500",
                SignalWhen("INT", kIsListening)),
            3);
  EXPECT_THAT(out_, ::testing::ContainsRegex(
                        "sift +4 +0 .*undecided.*The run was interrupted"));
  EXPECT_EQ(Run("explore hoepman --duration 500 --json --junit x",
                SignalWhen("TERM", kIsListening)),
            3);
  EXPECT_EQ(JsonLines().at(0).at("interrupted"), true);
  EXPECT_THAT(ContentOf(folder_.Path("x")), HasSubstr("errors=\"1\""));
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("plumbline-out")));
}

TEST_F(CliTest, AnIsolatedRunGivesTheSameResultsAndFiles) {
  const std::string run =
      "stress hoepman broken-wash-keeps-door --threads 1 --ops 500 --seed 1 "
      "--json --keep --out ";
  EXPECT_EQ(Run(run + "plain"), 1);
  const std::vector<Value::Object> plain = JsonLines();
  EXPECT_EQ(Run(run + "isolated --isolate"), 1);
  ASSERT_EQ(JsonLines().size(), 2);
  for (const char* key : {"verdict", "engine", "operations", "rounds"}) {
    EXPECT_EQ(JsonLines()[0].at(key), plain[0].at(key)) << key;
    EXPECT_EQ(JsonLines()[1].at(key), plain[1].at(key)) << key;
  }
  EXPECT_EQ(folder_.CountFiles("isolated"), folder_.CountFiles("plain"));
  EXPECT_EQ(Run("check isolated"), 1);
}

// Only the parent gets the signal.
TEST_F(CliTest, AnInterruptReachesAnIsolatedRun) {
  EXPECT_EQ(Run("stress hoepman --isolate --duration 500 --keep --out kept",
                SignalWhen("INT", "ls kept 2>/dev/null | grep -q round1")),
            3);
  EXPECT_THAT(out_, HasSubstr("The run was interrupted"));
}

TEST_F(CliTest, AfterAKillTheFinishedResultsAndFilesAreWhole) {
  EXPECT_EQ(Run("stress broken-wash-keeps-door hoepman --threads 1 --duration "
                "500 --json --keep --out kept",
                SignalWhen("KILL", "ls kept | grep -q hoepman.*round9")),
            137);
  EXPECT_EQ(JsonLines().at(0).at("verdict"), "violation");
  EXPECT_EQ(Run("check kept"), 1);
  EXPECT_EQ(err_, "");
}

TEST_F(CliTest, AFullDiskIsAnErrorAndLeavesNoPartOfAFile) {
  EXPECT_EQ(Run("stress hoepman --ops 100 --round-ops 100 --keep --out kept",
                "ulimit -f 8;"),
            2);
  EXPECT_THAT(err_, HasSubstr("cannot write kept/hoepman"));
  EXPECT_EQ(folder_.CountFiles("kept"), 0);
  for (const char* limit : {"", " --timeout 100"}) {
    EXPECT_EQ(Run(Concat("check good --json >/dev/full", limit)), 2);
    EXPECT_THAT(err_, HasSubstr("cannot write to standard output"));
  }
}

// Nobody writes to the pipe, so only the limit can end the wait.
TEST_F(CliTest, TheTimeoutHoldsOutsideTheSearchTooAndTheRestGoesOn) {
  ASSERT_EQ(mkfifo(folder_.Path("pipe").c_str(), 0600), 0);
  EXPECT_EQ(Run("check pipe none --timeout 0.2 --json"), 2);
  EXPECT_EQ(JsonLines().at(0).at("reason"),
            "the time limit of 0.2 s was reached");
  EXPECT_EQ(JsonLines().size(), 2);
}

TEST_F(CliTest, TheMemoryLimitHoldsInAMonitorToo) {
  if (!kOptimised) GTEST_SKIP() << "a sanitizer's memory hides the check's";
  std::string text = "# queue\n";
  for (int i = 0; i < 600'000; ++i)
    text += Concat("enq ", i, " ", 2 * i, " ", (2 * i) + 1, "\n");
  folder_.Write("long", text);
  EXPECT_EQ(Run("check long --max-memory 20M"), 3);
  EXPECT_THAT(out_, HasSubstr("memory limit of 20,971,520 bytes"));
  EXPECT_EQ(Run("check long --max-memory 1G"), 0);
}

TEST_F(CliTest, ProgressShowsOnlyOnATerminal) {
  // util-linux's script gives the command a terminal.
  Run("stress hoepman --duration 2 2>/dev/tty\" /dev/null >seen </dev/null",
      "TERM=xterm script -qec \"");
  EXPECT_THAT(ContentOf(folder_.Path("seen")),
              ::testing::ContainsRegex("0:00:0. hoepman: [0-9,]+ operations"));
  Run("stress hoepman --duration 0.7", "TERM=xterm");
  EXPECT_THAT(err_, ::testing::Not(HasSubstr("0:00")));
}

}  // namespace
}  // namespace plumbline::internal
