// The command's part in reading other people's files.

#include <filesystem>
#include <fstream>

#include "plumbline/cli/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kStaleRead =
    "0 :invoke :write 1\n0 :ok :write 1\n"
    ":nemesis :info :start nil\n:nemesis :info :start cut off <n1>\n"
    "0 :invoke :cas [1 2]\n0 :ok :cas [1 2]\n1 :invoke :read nil\n1 :ok :read "
    "1\n";

TEST_F(CliTest, TheSharedFilesGetTheirExitStatus) {
  const std::string folder = PLUMBLINE_SHARED_DIR "/cases/files/";
  std::ifstream table(folder + "expected.tsv");
  if (!table) GTEST_SKIP() << "no files in " << folder;
  int checked = 0;
  for (std::string line; std::getline(table, line);) {
    const std::vector<std::string> row = absl::StrSplit(line, '\t');
    if (row.at(0) == "file") continue;
    const int status = Run(Concat("check '", folder, row[0], "' ",
                                  row.at(1) == "-" ? "" : row[1]));
    EXPECT_THAT(row.at(2), HasSubstr(Concat(status))) << row[0] << err_;
    ++checked;
  }
  EXPECT_GT(checked, 0);
}

TEST_F(CliTest, FlagsNameFieldsOperationsAndResults) {
  folder_.Write("dump", R"([
{"who":"a","req":[1,5,0],"from":1,"to":2,"rep":{"n":99}},
{"who":"b","req":[2,5,6],"from":3,"to":4,"rep":{"n":0,"swapped":true}},
{"who":"a","req":[0,0,0],"from":5,"to":6,"rep":{"n":6}}])");
  const std::string flags =
      "--field process=who,op=req.0 --field args=req.1,req.2 --field "
      "call=from,return=to,result=rep.n,cas.result=rep.swapped --op "
      "0=read,1=write --op 2=cas ";
  EXPECT_EQ(Run(Concat("check ", flags, "dump")), 2);
  EXPECT_THAT(err_, HasSubstr("--result write="));
  EXPECT_EQ(Run(Concat("check ", flags, "--result write=ignored dump")), 0)
      << err_;
  EXPECT_EQ(Run(Concat("check ", flags, "--result write=old dump")), 1);
  EXPECT_EQ(Run("check --field colour=red dump"), 2);
  EXPECT_THAT(err_, HasSubstr("unknown role"));
}

TEST_F(CliTest, ConvertKeepsWhatAWordMeant) {
  folder_.Write("words", "thread,op,arg,start,end,result\n0,POP,,1,2,NA\n");
  EXPECT_EQ(Run("convert words --to native"), 2);
  EXPECT_EQ(Run("convert words --to native --model stack"), 0);
  EXPECT_THAT(
      out_,
      HasSubstr(R"("op":"pop","args":[],"call":1,"return":2,"result":null)"));
}

TEST_F(CliTest, AJepsenStoreGivesOneHistoryForEachRun) {
  const std::string run = "store/etcd/20260105T093000.000Z/";
  std::filesystem::create_directories(folder_.Path(run + "independent/1"));
  for (const char* copy : {"history.edn", "history.txt", "jepsen.log",
                           "independent/1/history.edn"})
    folder_.Write(run + copy, kStaleRead);
  folder_.Write(run + "results.edn", "{:valid? false}");
  folder_.Write(run + "test.jepsen", std::string(9, '\0'));
  std::filesystem::create_directory_symlink(folder_.Path(run),
                                            folder_.Path("store/latest"));
  for (const char* path : {"store", "store/latest"}) {
    EXPECT_EQ(Run(Concat("check --json ", path)), 1);
    ASSERT_EQ(JsonLines().size(), 1);
    EXPECT_THAT(JsonLines()[0].at("file").ToJson(), HasSubstr("history.edn"));
    EXPECT_EQ(err_, "");
  }
  for (const char* copy : {"history.edn", "history.txt", "jepsen.log"})
    std::filesystem::remove(folder_.Path(run + copy));
  EXPECT_EQ(Run("check store"), 2);
}

TEST_F(CliTest, AFirstReadThatAnotherStartExplainsGetsAHint) {
  EXPECT_EQ(Run("check jepsen"), 1);
  EXPECT_THAT(out_, HasSubstr("--initial '3'"));
  folder_.Write(
      "count",
      "0 :invoke :add 2\n0 :ok :add 2\n0 :invoke :read nil\n0 :ok :read 9\n");
  EXPECT_EQ(Run("check count --json"), 1);
  EXPECT_THAT(JsonLines().at(0).at("hint").ToJson(),
              HasSubstr("--initial '7'"));
  folder_.Write("stale", kStaleRead);
  EXPECT_EQ(Run("check stale"), 1);
  EXPECT_THAT(out_, Not(HasSubstr("--initial")));
}

TEST_F(CliTest, AnyAnswerThatMayStandForNoValueGetsAHint) {
  for (const char* none : {"-1", "false"}) {
    folder_.Write("pops", Concat("process,op,args,call,return,result\n0,push,5,"
                                 "1,2,\n0,pop,,3,4,5\n0,pop,,5,6,",
                                 none, "\n"));
    EXPECT_EQ(Run("check pops --model queue"), 1);
    EXPECT_THAT(out_, HasSubstr(Concat("--no-value=", none)));
    EXPECT_EQ(Run(Concat("check pops --model queue --no-value=", none)), 0);
  }
}

TEST_F(CliTest, TheLongestOrderIsDataAndTheNemesisIsOnThePage) {
  folder_.Write("stale", kStaleRead);
  EXPECT_EQ(Run("check stale --json --html page"), 1);
  const Value::Object line = JsonLines().at(0);
  EXPECT_EQ(line.at("longest_order").AsArray()->back().AsObject()->at("line"),
            5);
  EXPECT_EQ(line.at("longest_order_states").AsArray()->back(),
            "the register holds 2");
  EXPECT_EQ(line.at("cannot_come_next").AsArray()->at(0).AsObject()->at("line"),
            7);
  EXPECT_EQ(line.at("cannot_come_next_reasons"),
            Value(Value::Array{"would return 2"}));
  EXPECT_THAT(ContentOf(folder_.Path("page")),
              HasSubstr(R"([[2,3,"","nemesis: start cut off \u003cn1>"]])"));
}

TEST_F(CliTest, PaddingAndALongWindowAreReadAndABombIsRefusedEarly) {
  for (const char* filter : {"{ gzip <bad; head -c 999 /dev/zero; } |",
                             "{ zstd <bad; head -c 999 /dev/zero; } |",
                             "cat bad | zstd --long=28 |"})
    EXPECT_EQ(Run("check -", filter), 1) << filter << err_;
  // 64 GiB of text, after a start that shrinks as usual.
  EXPECT_EQ(Run("check bomb --max-memory 1G",
                "head -c 64M /dev/zero | zstd >part && seq 4000000 | "
                "zstd >bomb && yes part | head -n 1024 | xargs cat >>bomb &&"),
            2);
  EXPECT_THAT(err_, HasSubstr("200 times its size"));
}

}  // namespace
}  // namespace plumbline::internal
