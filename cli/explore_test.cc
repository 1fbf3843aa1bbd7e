// The subcommands that use the scheduler.

#include "plumbline/cli/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

TEST_F(CliTest, ExploreSaysHowMuchItCovered) {
  EXPECT_EQ(Run("explore counter --strategy exhaustive --crashes 1"), 0);
  EXPECT_THAT(out_, HasSubstr("The search was complete."));
  EXPECT_THAT(out_, HasSubstr("every survivor finished without waiting"));
  EXPECT_EQ(Run("explore tromp-vitanyi --strategy exhaustive --max-flips 1"),
            0);
  EXPECT_THAT(out_, HasSubstr("cut by the bound of 1 coin flip a thread"));
  EXPECT_EQ(Run("explore counter --strategy auto --schedules 4000"), 0);
  EXPECT_THAT(out_, HasSubstr("Then it sampled 3,000 schedules."));
  EXPECT_EQ(Run("explore sift --schedules 7 --json"), 0);
  EXPECT_EQ(JsonLines().at(0).at("schedules"), 7);
  EXPECT_EQ(JsonLines().at(0).at("complete"), false);
}

TEST_F(CliTest, AnExploredFailureFailsUnderCheckAndReplay) {
  EXPECT_EQ(Run("explore broken-read-then-write --seed 1 --out o"), 1);
  EXPECT_EQ(Run("check o/*"), 1);
  EXPECT_EQ(Run("replay o/*"), 1);
  EXPECT_THAT(out_, ContainsRegex("step . thread 0 +. thread 1 +. source"));
  EXPECT_THAT(out_,
              ContainsRegex("write taken := true .*read_then_write.h:[0-9]+"));
  EXPECT_THAT(out_, HasSubstr("T1: threads"));
}

TEST_F(CliTest, ARunAndItsSavedFilesSpeakOfThreads) {
  for (const char* command :
       {"explore broken-read-then-write --seed 1 --out o", "replay o/*",
        "check o/* --core core", "check core",
        "stress broken-wash-keeps-door --threads 1 --seed 1 --out s",
        "check s/*", "replay s/* --timeout 500"}) {
    EXPECT_EQ(Run(command), 1) << command;
    EXPECT_THAT(out_, ContainsRegex("T[12]: thread")) << command;
    EXPECT_THAT(out_ + err_, ::testing::Not(HasSubstr("process"))) << command;
  }
}

// The format is a promise: every later release has to replay this file.
TEST_F(CliTest, ASavedScheduleOfVersion1Replays) {
  const std::string saved =
      R"({"plumbline":1,"clock":"steps","model":"tas","object":"broken-read-then-write","schedule":{"checks":"DDPP","moves":[[1,1],[0,2],[1,1]],"threads":[{"choices":"","coins":"","operations":1},{"choices":"","coins":"","operations":1}]},"seed":1,"threads":2}
{"process":1,"op":"test_and_set","args":[],"call":2,"return":9,"result":"won"}
{"process":0,"op":"test_and_set","args":[],"call":4,"return":7,"result":"won"}
)";
  folder_.Write("saved", saved);
  EXPECT_EQ(Run("replay saved"), 1);
  const std::string name = "broken-read-then-write";
  folder_.Write("fixed", std::string(saved).replace(
                             saved.find(name), name.size(), "hardware-tas"));
  EXPECT_EQ(Run("replay fixed"), 2);
  EXPECT_THAT(err_, HasSubstr("no longer fits the code: at step 1"));
}

TEST_F(CliTest, BreakAtStopsInTheObjectsCodeUnderGdb) {
  ASSERT_EQ(Run("explore broken-read-then-write --seed 1 --no-shrink --out o"),
            1);
  EXPECT_EQ(Run("replay o/* --break-at 1"), 2);
  EXPECT_THAT(err_, HasSubstr("gdb -ex run --args plumbline replay"));
  Run("replay o/* --break-at 1", "gdb -nx -batch -ex run -ex backtrace --args");
  if (err_.find("not found") != std::string::npos ||
      err_.find("ptrace") != std::string::npos) {
    GTEST_SKIP() << "gdb cannot run here: " << err_;
  }
  EXPECT_THAT(out_, ContainsRegex("SIGTRAP.*ReadThenWrite"));
}

TEST_F(CliTest, AHistoryFromRealThreadsIsReconstructedOrSaidNotToBe) {
  ASSERT_EQ(Run("stress broken-wash-keeps-door --threads 1 --seed 1 --out o"),
            1);
  EXPECT_EQ(Run("replay o/* --timeout 500"), 1);
  EXPECT_THAT(out_, HasSubstr("read door_closed[0] = true"));
  folder_.Write("none", R"({"plumbline":1,"model":"tas","object":"hardware-tas"}
{"process":0,"op":"test_and_set","call":1,"return":2,"result":"lost"})");
  EXPECT_EQ(Run("replay none"), 3);
  EXPECT_THAT(
      out_,
      HasSubstr(
          "found no schedule that gives the same results: there is none"));
}

TEST_F(CliTest, MeasurePrintsThePapersFigure5) {
  const std::string figure = ContentOf(
      PLUMBLINE_SHARED_DIR "/papers/tromp-vitanyi-expected-steps.tsv");
  if (figure.empty()) GTEST_SKIP() << "the paper's figure is not here";
  EXPECT_EQ(Run("measure tromp-vitanyi --table"), 0);
  EXPECT_EQ(out_, figure);
}

TEST_F(CliTest, MeasureWritesATableCsvOrAPlot) {
  const std::string measure = "measure hoepman --threads 2,4 --trials 3";
  EXPECT_EQ(Run(measure), 0);
  EXPECT_THAT(out_, ContainsRegex("counted +4 +40 +exact"));
  EXPECT_EQ(Run(measure + " --csv"), 0);
  EXPECT_THAT(
      out_,
      HasSubstr(R"("registers","counted",4,40,40,40,0,"4n^2 + n + 5",73)"));
  EXPECT_EQ(Run(measure + " --svg"), 0);
  EXPECT_THAT(out_, ContainsRegex("^<svg .*>registers</text>.*</svg>\n$"));
  EXPECT_THAT(out_, ::testing::Not(ContainsRegex("nan|inf")));
  EXPECT_EQ(Run(measure + " --svg --csv"), 2);
}

}  // namespace
}  // namespace plumbline::internal
