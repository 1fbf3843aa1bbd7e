#include <gtest/gtest.h>

#include "absl/strings/str_replace.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// Its calls, or the error. In `text`, ' stands for ".
std::string Listed(const std::string& text, const ReadOptions& options = {}) {
  const absl::StatusOr<History> history =
      ParseHistory(absl::StrReplaceAll(text, {{"'", "\""}}), options);
  if (!history.ok()) return ErrorOf(history);
  std::string calls;
  for (Operation op : *history) {
    op.line = 0;
    AppendToList(calls, Describe(*history, op));
  }
  return calls;
}

const std::string kWrite =
    "{'process':0,'op':'write','args':[7],'call':1,'return':2}";
const std::string kRead =
    "{'process':1,'op':'read','call':3,'return':4,'result':7}";
const std::string kBoth =
    "process 0: write(7) [1, 2], process 1: read() -> 7 [3, 4]";

TEST(RecordsTest, OperationsAreFoundInAnyLayoutOfJson) {
  for (const char* layout :
       {"W\nR\n", "[W,R]", "[\n W,\n R,\n]\n", "[{'plumbline':1},W,R]",
        "// a note\n{'plumbline':'1'}\nW,\nR", "```json\nW\nR\n```\n",
        "{'plumbline':1,'anything':[W,R]}",
        "{'plumbline':1,'operations_written':2,'ops':[W,R]}",
        "{'plumbline':1,'ops':[\nW,\nR]}",
        "{\n'run':{'calls':[W,R]},'nodes':[{'id':1}]}",
        "{'model':'register'}\nW\nR"}) {
    EXPECT_EQ(
        Listed(absl::StrReplaceAll(layout, {{"W", kWrite}, {"R", kRead}})),
        kBoth)
        << layout;
  }
}

TEST(RecordsTest, OperationsInSeveralPlacesNeedAFlag) {
  const std::string two = Concat("{'a':[", kWrite, "],'b':[", kRead, "]}");
  EXPECT_THAT(Listed(two), HasSubstr("--field operations=a,b"));
  EXPECT_EQ(Listed(two, {.fields = {{"operations", {"a", "b"}}}}), kBoth);
  const std::string both =
      Concat("{'plumbline':1,'a':[", kWrite, "]}\n", kRead);
  EXPECT_THAT(Listed(both), HasSubstr("--field operations=a"));
  EXPECT_EQ(Listed(both, {.fields = {{"ignore", {"a"}}}}),
            "process 1: read() -> 7 [3, 4]");
  EXPECT_THAT(Listed("{'plumbline':1,'log':[{'who':0,'what':'read'}]}"),
              HasSubstr("--field op=NAME"));
  EXPECT_THAT(Listed("{'plumbline':1,'log':[[0,'read',1,2]]}"),
              HasSubstr("expected an operation"));
}

TEST(RecordsTest, FieldsAndColumnsMayHaveTheirUsualNames) {
  for (const std::array<std::string, 6>& names :
       std::vector<std::array<std::string, 6>>{
           {"thread_id", "op", "args", "start_ns", "end_ns", "result"},
           {"process", "op", "args", "call", "end", "output"},
           {"ClientId", "Method", "Input", "Call", "Return", "Output"},
           {"tid", "f", "arg", "invokeTime", "response_time", "retval"},
           {"worker", "type", "params", "t_begin", "finished_at", "ret"},
           {"pid", "name", "value", "Start (us)", "End (us)", "response"},
           {"thread", "op", "arg1", "start", "end", "return"}}) {
    const auto& [process, op, args, call, ret, result] = names;
    const std::string columns =
        Concat(process, ",", op, ",", args, ",", call, ",", ret, ",", result);
    EXPECT_EQ(Listed(columns + "\nt0,write,7,1,2,\nt1,read,,3,4,7\n"), kBoth)
        << columns;
    EXPECT_EQ(Listed(absl::StrReplaceAll(
                  Concat("{'plumbline':1}\n", kWrite, "\n", kRead),
                  {{"process", process},
                   {"'op'", Concat("'", op, "'")},
                   {"args':[7]", args + "':7"},
                   {"call", call},
                   {"return", ret},
                   {"result", result}})),
              kBoth)
        << columns;
  }
  EXPECT_EQ(Listed("tid,op,value,start_us,latency_ns\n0,write,7,1,1000\n"
                   "1,read,7,3,1000\n"),
            kBoth);
}

TEST(RecordsTest, AFieldThatMayBeWhatIsMissingIsAnError) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"return", "retrun", "return"},
      {"return", "left", "return"},
      {"result", "seen", "result"},
      {"args", "argz", "args"},
      {"call", "entered", "call"}};
  for (const auto& [name, odd, role] : cases) {
    const std::string text = absl::StrReplaceAll(
        Concat("{'plumbline':1}\n", kWrite, "\n", kRead), {{name, odd}});
    EXPECT_THAT(Listed(text), HasSubstr("--field " + role + "=")) << odd;
    EXPECT_EQ(Listed(text, {.fields = {{role, {odd}}}}), kBoth);
    EXPECT_THAT(Listed(text, {.fields = {{role, {odd, "typo"}}}}),
                HasSubstr("no operation has the field \"typo\""));
  }
  EXPECT_THAT(Listed(kWrite + "\n{'process':1,'op':'read','call':3,'end':4}"),
              HasSubstr("--field return=NAME,NAME"));
  EXPECT_THAT(Listed("tid,worker,op,call,return\n"),
              HasSubstr("--field process=NAME"));
  EXPECT_THAT(Listed("{'Call':1,'Input':{'Op':'cas','From':4},'Return':2}"),
              HasSubstr("--field args=Input.From"));
}

TEST(RecordsTest, OtherUnknownFieldsAreAllowed) {
  EXPECT_EQ(
      Listed("{'plumbline':1,'faults':[{'type':'cut','start':1}]}\n"
             "{'process':0,'op':'write','args':[7],'call':1,'return':2,"
             "'node':9,'status':200,'error':null,'value':7,'time':'noon'}\n"
             "{'process':1,'op':'read','call':3,'node':9,'note':'lost'}"),
      "process 0: write(7) [1, 2], process 1: read() [3, pending]");
}

TEST(RecordsTest, ACallThatIsMarkedAsFailedNeedsAFlag) {
  const std::string start =
      "process,op,args,call,return,status\n0,write,7,1,2,";
  const std::string pending = "process 0: write(7) [1, pending]";
  EXPECT_EQ(Listed(start + "OK\n"), "process 0: write(7) [1, 2]");
  EXPECT_EQ(Listed(start + "timeout\n"), pending);
  EXPECT_THAT(Listed(start + "fail\n"), HasSubstr("--failed"));
  EXPECT_EQ(Listed(start + "fail\n", {.failed = "dropped"}), "");
  EXPECT_EQ(Listed(start + "fail\n", {.failed = "pending"}), pending);
}

std::string Between(const std::string& call, const std::string& ret) {
  return Listed(Concat("process;op;call;return\n0;f;", call, ";", ret, "\n"));
}

TEST(RecordsTest, StampsAreReadExactly) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"0.001", "0.0015", "[10, 15]"},
      {"0,001", "15e-4", "[10, 15]"},
      {"-1.5", "1E+01", "[-15, 100]"},
      {"1700000000.000000001", "1700000000.000000002",
       "[1700000000000000001, 1700000000000000002]"},
      {"1700000000.0000000000001", "1700000000.0000000000002", "[0, 1]"},
      {"1970-01-02T00:00:00Z", "1970-01-02T01:30:01+01:30", "[86400, 86401]"},
      {"1970-01-01 00:00:01.5 +0000 UTC", "1969-12-31T19:00:02-0500",
       "[15, 20]"},
      {"2026-01-05 09:30:00.000000001", "2026-01-05T09:30:00,000000002",
       "[1767605400000000001, 1767605400000000002]"},
      {"00:01:00.5", "00:01:01", "[605, 610]"}};
  for (const auto& [call, ret, interval] : cases)
    EXPECT_EQ(Between(call, ret), "process 0: f() " + interval);
  EXPECT_THAT(Listed("{'process':0,'op':'f','call':9007199254740993.5,"
                     "'return':'9007199254740993.75'}"),
              HasSubstr("[900719925474099350, 900719925474099375]"));
}

TEST(RecordsTest, StampsWhoseOrderIsInDoubtAreAnError) {
  EXPECT_THAT(Between("2026-01-05T09:30:00Z", "2026-01-05T09:31:00"),
              HasSubstr("cannot be compared"));
  EXPECT_THAT(Between("998", "1.002"), HasSubstr("thousands"));
  EXPECT_THAT(Between("1,000", "2000"), HasSubstr("expected a plain number"));
  EXPECT_THAT(Between("2026-02-30T00:00:00Z", ""), HasSubstr("ISO 8601"));
}

TEST(RecordsTest, AStandInForNeverMakesACallPending) {
  for (const char* never :
       {"9223372036854775807", "18446744073709551615", "9.223372036854776e18",
        "2147483647", "-1", "0", "'inf'", "'NA'", "1.7976931348623157e308"}) {
    EXPECT_EQ(
        Listed(Concat("{'process':0,'op':'f','call':5,'return':", never, "}")),
        "process 0: f() [5, pending]")
        << never;
  }
  for (const char* never : {"0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z"})
    EXPECT_THAT(Between("2026-01-05T09:30:00Z", never), HasSubstr("pending]"));
  EXPECT_EQ(Between("2147483640", "2147483647"),
            "process 0: f() [2147483640, 2147483647]");
}

TEST(RecordsTest, ProcessesWithDifferentNamesStayApart) {
  EXPECT_EQ(
      Listed("thread,op,call,return\na1,f,1,2\nb1,f,1,2\n0,f,1,2\na1,f,3,4\n"),
      "process 1: f() [1, 2], process 2: f() [1, 2], "
      "process 0: f() [1, 2], process 1: f() [3, 4]");
}

}  // namespace
}  // namespace plumbline::internal
