// Files as people have them.

#include "plumbline/cli/testing/test_support.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// Every release must pass this on these files, which are never to change.
TEST_F(CliTest, Version1StillOpensWhole) {
  const History history = Must(ReadHistory(Sample("version-1.jsonl")));
  ASSERT_EQ(history.size(), 7);
  EXPECT_EQ(history.header().at("seed"), UINT64_MAX);
  EXPECT_EQ(history[0].call, 9007199254740993);
  EXPECT_EQ(history.args(history[0])[0],
            Value(Value::Object{{"name", "é"},
                                {"sizes", Value::Array{1.5, INT64_MIN}}}));
  EXPECT_TRUE(history[4].pending);
  folder_.Write("history", ContentOf(Sample("version-1.jsonl")));
  folder_.Write("schedule", ContentOf(Sample("version-1-schedule.jsonl")));
  EXPECT_EQ(Run("check history"), 0);
  EXPECT_EQ(Run("replay schedule"), 1);
  EXPECT_THAT(out_, HasSubstr("Replayed exactly."));
}

TEST_F(CliTest, Version2KeepsItsLostWakeUpEvenInTheCore) {
  folder_.Write("history", ContentOf(Sample("version-2.jsonl")));
  for (const char* command : {"check history --core core",
                              "check history --core core", "check core"}) {
    EXPECT_EQ(Run(command), 1);
    EXPECT_THAT(out_, HasSubstr("lost wake-up: pop() in process 1"));
  }
}

TEST_F(CliTest, EveryFormatReadsTheSameInEveryGuise) {
  for (const char* sample :
       {"version-1.jsonl", "register.edn", "register.json", "register.log",
        "register.csv", "stack.fastlin", "stack.violin"}) {
    folder_.Write("clean", ContentOf(Sample(sample)));
    ASSERT_EQ(Run("convert clean --to native"), 0);
    const std::string expected = out_;
    for (const char* filter :
         {"gzip", "zstd", "iconv -f UTF-8 -t UTF-16",
          "iconv -f UTF-8 -t UTF-16BE", "iconv -f UTF-8 -t UTF-32",
          R"(sed 's/$/\r/')", R"(tr '\n' '\r')", R"(sed '1s/^/\xef\xbb\xbf/')",
          "sed 's/.*/  & /'", "head -c -1", R"(sed '$s/$/\n\n/')",
          "iconv -f UTF-8 -t UTF-16 | gzip",
          "{ head -c 20 clean | gzip; tail -c +21 clean | gzip; }"}) {
      EXPECT_EQ(
          Run("convert - --to native", Concat("cat clean | ", filter, " |")), 0)
          << sample << ' ' << filter << err_;
      EXPECT_EQ(out_, expected) << sample << ' ' << filter;
    }
  }
}

TEST_F(CliTest, AFolderIsCheckedInOrderAndOtherFilesInItAreSkipped) {
  std::filesystem::create_directories(folder_.Path("runs/a"));
  folder_.Write("runs/b", ContentOf(folder_.Path("good")));
  folder_.Write("runs/a/1", ContentOf(folder_.Path("bad")));
  for (const char* other : {"runs/README", "runs/.hidden", "runs/c.part"})
    folder_.Write(other, "words");
  EXPECT_EQ(Run("check runs --json"), 1);
  ASSERT_EQ(JsonLines().size(), 2);
  EXPECT_EQ(JsonLines()[0].at("file"), "runs/a/1");
  EXPECT_EQ(err_, "warning: runs/README: skipped, since it is not a history\n");
  folder_.Write("runs/d.jsonl", "words");
  EXPECT_EQ(Run("check runs"), 2);
  std::filesystem::remove(folder_.Path("runs/a/1"));
  EXPECT_EQ(Run("check runs/a"), 2);
  folder_.Write("runs/a/README", "words");
  EXPECT_EQ(Run("check runs/a"), 2);
}

TEST_F(CliTest, AMalformedFileGetsItsPlaceAndWhatWasExpected) {
  const std::string header = "{\"plumbline\":1,\"model\":\"tas\"}\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {header + R"({"process":0,"op":"reset","call":5,"return":2})",
       "line 2, column 37: .*before"},
      {header + R"({"process":0,"op":"fly","call":5})",
       "line 2, column 20: .*test_and_set, reset"},
      {header + R"({"process":0,"op":"reset","call":1,"return":2})",
       "line 2, column 20: "},
      {"0 :ok :read 1\n", "line 1, column 1: .*expected an :invoke"},
      {"\n{\"plumbline\":3}\n", "line 2, column [0-9]+: .*version 3"},
      {"", "line 1, column 1: the file is empty"}};
  for (const auto& [text, error] : cases) {
    folder_.Write("f", text);
    EXPECT_EQ(Run("check f good"), 2);
    EXPECT_THAT(err_, ::testing::ContainsRegex("error: f: " + error));
    EXPECT_THAT(out_, HasSubstr("good: linearizable"));
  }
}

TEST_F(CliTest, ACutOffFileCanShowAViolationButNeverAPass) {
  folder_.Write("log", "0 :invoke :read nil\n0 :ok :read 3\n0 :invoke :cas [1");
  EXPECT_EQ(Run("check log"), 2);
  EXPECT_THAT(err_, HasSubstr("--recover"));
  EXPECT_EQ(Run("check log --recover --model register"), 1);
  EXPECT_EQ(Run("check log --recover --model register --initial 3"), 3);
  EXPECT_EQ(Run("check cut --recover"), 3);
  EXPECT_EQ(Run("check good --recover"), 0);
  EXPECT_THAT(err_, HasSubstr("--cut-off"));
  EXPECT_EQ(Run("check bad --recover --cut-off"), 3);
  EXPECT_EQ(Run("check -", "gzip <good | head -c -6 |"), 2);
  EXPECT_EQ(Run("check - --recover", "gzip <good | head -c -6 |"), 3);
}

TEST_F(CliTest, JepsensOptionsChangeTheReading) {
  folder_.Write("keys",
                "0 :invoke :write [1 5]\n0 :ok :write [1 5]\n0 :invoke :read "
                "[2 nil]\n0 :ok :read [2 nil]\n");
  EXPECT_EQ(Run("check keys"), 0);
  EXPECT_EQ(Run("check keys --literal"), 1);
  EXPECT_EQ(Run("check keys --independent"), 0);
  EXPECT_EQ(Run("check keys --independent --initial 1"), 1);
  EXPECT_EQ(Run("check keys --independent --initial 1 --nil-read any"), 0);
}

TEST_F(CliTest, ConvertRefusesToLoseWhatAVerdictDependsOn) {
  EXPECT_EQ(Run("convert jepsen --to jepsen-edn --initial 3"), 2);
  EXPECT_THAT(err_, HasSubstr("no form for the initial 3"));
  EXPECT_EQ(out_, "");
}

}  // namespace
}  // namespace plumbline::internal
