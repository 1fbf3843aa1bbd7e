// Shards, their merging, and JUnit reports.

#include "plumbline/cli/core_shape.h"
#include "plumbline/cli/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

class CampaignTest : public CliTest {
 protected:
  // Into 1.json, 2.json and so on.
  void RunShards(const std::string& command, int count) {
    for (int shard = 1; shard <= count; ++shard) {
      Run(Concat(command, " --json --shard ", shard, "/", count));
      folder_.Write(Concat(shard, ".json"), out_);
    }
  }
};

TEST_F(CampaignTest, ShardsAddUpToTheWholeAndARepeatCountsOnce) {
  RunShards("stress hoepman sift --threads 2 --ops 500", 3);
  EXPECT_EQ(Run("merge 1.json 2.json 3.json 2.json --json"), 0);
  ASSERT_EQ(JsonLines().size(), 2);
  EXPECT_EQ(JsonLines()[1].at("operations"), 1000);
  EXPECT_EQ(Run("merge ."), 0);
}

TEST_F(CampaignTest, AMissingShardOrObjectLeavesItUndecided) {
  RunShards("stress hoepman sift --threads 2 --ops 500", 4);
  EXPECT_EQ(Run("merge 1.json 4.json"), 3);
  EXPECT_THAT(out_, HasSubstr("shards 2-3 are missing"));
  const std::string lines = ContentOf(folder_.Path("3.json"));
  folder_.Write("3.json", lines.substr(0, lines.find('\n') + 1));
  EXPECT_EQ(Run("merge . --json"), 3);
  EXPECT_EQ(JsonLines().at(0).at("verdict"), "linearizable");
  EXPECT_EQ(JsonLines().at(1).at("missing"), Value(Value::Array{3}));
  folder_.Write("3.json", lines.substr(0, lines.size() - 9));
  EXPECT_EQ(Run("merge 3.json"), 2);
  EXPECT_THAT(err_, HasSubstr("3.json: line 2, column"));
}

TEST_F(CampaignTest, AShardOfAnotherRunFillsNoGap) {
  RunShards("explore counter --schedules 10", 2);
  Run("explore counter --schedules 10 --seed 9 --shard 2/2 --json >2.json");
  EXPECT_EQ(Run("merge ."), 3);
}

TEST_F(CampaignTest, AnExhaustiveSearchIsCompleteOnlyWithAllItsShards) {
  RunShards("explore counter --strategy exhaustive", 2);
  EXPECT_EQ(Run("merge . --json"), 0);
  EXPECT_EQ(JsonLines().at(0).at("complete"), true);
  EXPECT_EQ(Run("merge 1.json --json"), 3);
  EXPECT_EQ(JsonLines().at(0).at("complete"), false);
}

TEST_F(CampaignTest, TheSelfCheckIsJudgedOverAllShards) {
  RunShards("stress --threads 1 --ops 1", 2);
  EXPECT_EQ(Run("merge ."), 1);
  EXPECT_THAT(out_, HasSubstr("it is broken, but was not caught"));
}

TEST_F(CampaignTest, FailuresWithOneCoreAreOneGroup) {
  RunShards("explore broken-read-then-write --threads 2", 3);
  EXPECT_EQ(Run("merge 1.json 3.json"), 1);
  EXPECT_THAT(out_, HasSubstr("2 failures with this core, in shards 1, 3"));
  EXPECT_THAT(out_, HasSubstr("shard 2 is missing"));
}

TEST(CoreShapeTest, IgnoresStampsProcessesAndNamesOfValuesButNotOrder) {
  const auto shape = [](int pushed, int popped, int process, int pop_call) {
    return CoreShape(Must(ResultLine::Parse(Concat(
        R"({"file":"f","verdict":"violation","core":[{"process":9,"op":"push","call":1,"return":5,"args":[)",
        pushed, R"(]},{"op":"pop","return":99,"process":)", process,
        R"(,"call":)", pop_call, R"(,"result":)", popped, "}]}"))));
  };
  EXPECT_EQ(shape(1, 2, 0, 6), shape(8, 3, 4, 50));
  EXPECT_NE(shape(1, 2, 0, 6), shape(1, 1, 0, 6));
  EXPECT_NE(shape(1, 2, 0, 6), shape(1, 2, 0, 5));
}

TEST_F(CampaignTest, AJunitReportCountsEachKindAndEscapesNames) {
  folder_.Write("<&\"\x01", "0 :invoke :inc nil\n0 :ok :inc nil\n");
  for (int i = 0; i < 2; ++i)
    EXPECT_EQ(Run("check good bad cut '<&\"\x01' --max-memory 1 --junit x"), 2);
  const std::string xml = ContentOf(folder_.Path("x"));
  EXPECT_THAT(xml, HasSubstr(R"(tests="4" failures="1" errors="2")"));
  EXPECT_THAT(xml, HasSubstr(R"(<failure type="violation" message="T1)"));
  EXPECT_THAT(xml, HasSubstr(R"(name="&lt;&amp;&quot;\u0001")"));
  EXPECT_THAT(xml, HasSubstr(R"(<error type="undecided")"));
  EXPECT_EQ(Run("check good --junit bad"), 2);
  EXPECT_EQ(Run("check bad"), 1);
}

}  // namespace
}  // namespace plumbline::internal
