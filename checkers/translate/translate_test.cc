// From a file as someone wrote it to its verdict.

#include "plumbline/checkers/translate/translate.h"

#include <gtest/gtest.h>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/formats/history_text.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// The verdict's name, or the error.
std::string Judged(const std::string& text, const std::string& model = "",
                   Wording wording = {}, ReadOptions read = {}) {
  read.model = model;
  read.literal = wording.literal;
  absl::StatusOr<History> history = Must(HistoryText::Of(PaddedText(text), {}))
                                        .Parse(read, &wording.spelling);
  if (!history.ok()) return ErrorOf(history);
  const CheckOptions options = {.model = model};
  if (absl::Status clear = Translate(*history, options, wording); !clear.ok())
    return ErrorOf(clear);
  const absl::StatusOr<CheckResult> result = Check(*history, options);
  return result.ok() ? std::string(VerdictName(result->verdict))
                     : ErrorOf(result);
}

// `calls` are like "push,5, pop,,5": name, argument and result, in turn.
std::string Rows(const std::string& calls) {
  std::string text = "process,call,return,op,args,result\n";
  int time = 0;
  for (const absl::string_view call : absl::StrSplit(calls, ' ')) {
    time += 2;
    text += Concat("0,", time, ",", time + 1, ",", call, "\n");
  }
  return text;
}

// `calls` are like "add 1>1;read nil>#{1}", in turn. A third part is the type.
std::string Edn(const std::string& calls) {
  std::string text;
  int process = 0;
  for (const absl::string_view call : absl::StrSplit(calls, ';')) {
    const std::vector<std::string> parts =
        absl::StrSplit(call, absl::MaxSplits(' ', 1));
    std::vector<std::string> values = absl::StrSplit(parts[1], '>');
    if (values.size() == 1) values.push_back(values[0]);
    values.emplace_back("ok");
    const std::string start =
        Concat("{:process ", ++process, " :f :", parts[0]);
    text += Concat(start, " :type :invoke :value ", values[0], "}\n", start,
                   " :type :", values[2], " :value ", values[1], "}\n");
  }
  return text;
}

// With `good` for each @ it passes, and with `bad` it does not.
struct Twins {
  std::string text;
  std::string good;
  std::string bad;
  std::vector<std::string> models;  // "" is for none named.
};

void ExpectTwins(const std::vector<Twins>& all) {
  for (const auto& [text, good, bad, models] : all) {
    for (const std::string& model : models) {
      SCOPED_TRACE(Concat(text, "as ", model));
      EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"@", good}}), model),
                "linearizable");
      EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"@", bad}}), model),
                "violation");
    }
  }
}

TEST(TranslateTest, OperationsMayHaveAnyCaseAndTheirUsualSynonyms) {
  ExpectTwins({
      {Rows("WRITE,1, Write,2, READ,,@"), "2", "1", {"", "register"}},
      {Rows("store,1,OK set,2,ok load,,@"), "2", "1", {"", "register"}},
      {Rows("w,1, compareAndSet,\"[1,2]\",OK r,,@"), "2", "1", {""}},
      {Rows("put,5, compare_and_swap,\"[5,7]\",@"), "1", "0", {"register"}},
      {Rows("Enqueue,1, enq,2,ok Dequeue,,@"), "1", "2", {"", "queue"}},
      {Rows("push,7,7 push,8,8 pop,,@"), "7", "8", {"queue"}},
      {Rows("offer,1,true add,2, tryPoll,,@"), "2", "1", {"stack"}},
      {Rows("Add,1,true remove,1,TRUE has,1,@"), "0", "1", {"", "set"}},
      {Rows("SET,\"[1,2]\", del,1, Get,1,@"), "", "2", {"", "kv"}},
      {Rows("put,\"[1,2]\", get,1,@"), "2", "", {"map"}},
      {Rows("increment,, inc,, decr,, get,,@"), "1", "2", {"", "counter"}},
      {Rows("TAS,,Won testAndSet,,@"), "LOST", "WON", {"", "tas"}},
      {Rows("Acquire,,true TryLock,,@"), "no", "yes", {"mutex"}},
      {Edn("STORE 1;Store 2;load nil>@"), "2", "1", {"", "register"}},
      {Edn("offer 1;offer 2;poll nil>@"), "1", "2", {"queue"}},
      {Edn("write 1;compare-and-set [1 2];read nil>@"), "2", "1", {""}},
      {"# Queue\nENQ 1 1 2\npush 2 3 4\nDequeue @ 5 6\n", "1", "2", {""}},
      {"[1] call push 4\n[1] return\n[2] call PUSH 5\n"
       "[2] return ok\n[1] call pop\n[1] return @\n",
       "5",
       "EMPTY",
       {"stack"}},
  });
  EXPECT_THAT(Judged(Rows("offer,1, poll,,1")), HasSubstr("--model"));
  EXPECT_THAT(Judged(Rows("push,1, delete_min,,1"), "priority-queue"),
              HasSubstr("--op"));
  EXPECT_THAT(Judged(Rows("write,0, cas,\"[0,1]\",0")),
              HasSubstr("--result cas=bool"));
}

TEST(TranslateTest, AWordThatNobodyPutInIsNoValue) {
  for (const char* word :
       {"NA", "N/A", "<nil>", "NULL", "undefined", "-", "NaN"}) {
    ExpectTwins(
        {{Rows(Concat("push,5,", word, " pop,", word, ",@ pop,,", word)),
          "5",
          word,
          {"stack"}}});
  }
}

TEST(TranslateTest, AWordThatWasPutInIsAValueUnlessItIsBoth) {
  ExpectTwins({{Rows("push,NA, pop,,@"), "NA", "", {"stack"}}});
  for (const char* calls :
       {"push,NA, pop,,NA pop,,NA", "push,NA,NA pop,,NA", "pop,,NA push,NA,"})
    EXPECT_THAT(Judged(Rows(calls), "stack"), HasSubstr("--no-value 'NA'"));
  EXPECT_EQ(Judged(Rows("pop,,NA"), "stack", {.literal = true}), "violation");
}

TEST(TranslateTest, WhereNullCouldBeWrittenAWordIsNotGuessedAt) {
  const std::string text = Edn("dequeue nil>:empty");
  EXPECT_THAT(Judged(text), HasSubstr("--no-value 'empty'"));
  EXPECT_EQ(Judged(text, "", {.no_values = {"empty"}}), "linearizable");
  EXPECT_EQ(Judged(text, "", {.literal = true}), "violation");
  EXPECT_THAT(Judged(Edn("write 1;read nil>\"1\"")), HasSubstr("as a number"));
  History recorded("queue");
  recorded.Add(0, "pop", {}, 1).Complete(2, "empty");
  EXPECT_EQ(Judged(Must(SerializeHistory(recorded))), "violation");
}

TEST(TranslateTest, TheResultOfAnUpdateIsCheckedOrRefused) {
  const std::vector<std::array<std::string, 4>> cases = {
      {Rows("inc,,1 inc,,@"), "2", "1", "inc"},
      {Rows("inc,,0 inc,,@"), "1", "0", "inc"},
      {Rows("dec,,-1 dec,,@"), "-2", "-1", "dec"},
      {Rows("write,1, write,2,1 write,3,@"), "2", "1", "write"},
      {Rows("write,1,true write,2,@ read,,2"), "true", "false", "write"},
      {Rows(R"(append,"[1,""a""]",a append,"[1,""b""]",@)"), "ab", "b",
       "append"},
      {Rows("put,\"[1,2]\", erase,1,true erase,1,@"), "false", "true", "erase"},
      {Rows("put,\"[1,2]\", erase,1,@"), "true", "false", "erase"},
      {Rows("inc,,1 inc,,2 dec,,@"), "1", "2", "dec"},
      {Rows("write,1, write,2,@"), "1", "2", "write"},
      {Rows("lock,,true unlock,,@"), "ok", "false", "unlock"},
      {Edn("add 1>1;add 1>@;read nil>2"), "2", "3", "add"}};
  for (const auto& [text, good, bad, name] : cases) {
    SCOPED_TRACE(text);
    EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"@", good}})), "linearizable");
    const std::string wrong = absl::StrReplaceAll(text, {{"@", bad}});
    EXPECT_THAT(Judged(wrong), HasSubstr("--result " + name));
    EXPECT_EQ(Judged(wrong, "", {.results = {{name, "ignored"}}}),
              "linearizable");
  }
  EXPECT_EQ(Judged(Rows("inc,,1 inc,,2"), "", {.results = {{"inc", "old"}}}),
            "violation");
  EXPECT_EQ(Judged(Rows("inc,,1 inc,,1 read,,1")), "violation");
}

TEST(TranslateTest, AResultWithNoReturnStampIsCheckedOrRefused) {
  const std::string start = Rows("write,1, write,2,");
  EXPECT_EQ(Judged(start + "1,9,,read,,2\n"), "linearizable");
  for (const char* rest : {"1,9,,read,,1\n", "1,9,NA,read,,0\n",
                           "1,9,,write,3,ok\n1,11,12,read,,2\n"}) {
    EXPECT_THAT(Judged(start + rest), HasSubstr("--failed pending")) << rest;
    EXPECT_EQ(Judged(start + rest, "", {}, {.failed = "pending"}),
              "linearizable");
  }
  for (const char* rest : {"1,9,9223372036854775807,read,,-1\n",
                           "1,9,inf,read,,1\n", "1,9,,read,,timeout\n"})
    EXPECT_EQ(Judged(start + rest), "linearizable") << rest;
  EXPECT_THAT(
      Judged(
          "process,op,args,call,return,result\n0,write,1,1,,\n1,read,,5,,1\n"),
      HasSubstr("--field return="));
  EXPECT_EQ(Judged(start + "1,9,,read,,1\n2,9,10,read,,1\n"), "violation");
}

TEST(TranslateTest, AnotherWayToWriteAValueIsNoViolation) {
  for (const char* word : {"Optional.empty", "std::nullopt", "?"}) {
    const std::string text = Rows(Concat("push,5, pop,,5 pop,,", word));
    EXPECT_THAT(Judged(text, "stack"), HasSubstr("--no-value"));
    EXPECT_EQ(Judged(text, "stack", {.no_values = {word}}), "linearizable");
  }
  ExpectTwins({{Rows("push,a, pop,,@"), "a", "b", {"stack"}},
               {Rows("write,\"(1,)\", read,(),@"), "1", "2", {"register"}}});
  for (const char* read : {"read nil>[[0 5] [1 5]]", "read nil>{0 5.5 1 4.5}"})
    EXPECT_THAT(Judged(Edn(Concat(read, ";", read)), "bank"),
                HasSubstr("as integers"));
}

TEST(TranslateTest, OperationsThatMayBeHiddenAreAnError) {
  const std::string start = "thread,op,args,call,return\nmain,write,1,1,2\n";
  EXPECT_THAT(Judged(start + "#1,write,2,3,4\n"), HasSubstr("in quotes"));
  EXPECT_EQ(Judged(start + "# 1,write,2,3,4\n"), "linearizable");
  EXPECT_THAT(
      Judged(R"({"plumbline":1,"log":"{\"op\":\"read\"}"})", "register"),
      HasSubstr("--field ignore=log"));
}

TEST(TranslateTest, LessCommonFormsGetTheirVerdicts) {
  const std::string events = Edn("read nil>@");
  ExpectTwins({
      {Concat("{:name \"etcd\" :history [", events, "] :initial 3}\n"),
       "3",
       "nil",
       {"register"}},
      {R"({"plumbline":1,"capacity":"0"}
{"process":0,"op":"push","args":[1],"call":1,"return":2,"result":@})",
       "false",
       "true",
       {"queue"}},
      {"thread.id,op,args,start.time,return.,result\n0,write,1,1,2,\n0,read,,3,"
       "4,@\n",
       "1",
       "",
       {""}},
      {"tid,op,arg,t0,t1,ret\n0,write,1,0:00:01,0:00:02,\n0,read,,0:00:03,0:00:"
       "04,@\n",
       "1",
       "",
       {""}},
      {Rows("push_back,1, push_back,2, pop_back,,@"), "2", "1", {"stack"}},
      {Edn("append 1;append 2;popleft nil>@"), "1", "2", {"queue"}},
      {Edn("put_nowait 1;put_nowait 2;get_nowait nil>@"), "1", "2", {"queue"}},
      {"[1] call addLast 4\n[1] return\n[1] call TryDequeue\n[1] return @\n",
       "4",
       "empty",
       {"queue"}},
  });
  EXPECT_THAT(
      Judged(Concat("{:a [", Edn("write 1"), "] :b [", Edn("write 2"), "]}")),
      HasSubstr("a second list"));
}

TEST(TranslateTest, AValueThatStandsElsewhereIsAnError) {
  const std::vector<std::array<std::string, 3>> cases = {
      {Rows("push,7, pop,,\"[7,true]\""), "queue", "--field result="},
      {Edn("write 7;read nil>{:value 7}"), "", "may wrap"},
      {Edn("write nil>7;read nil>7"), "", "invoked with nil"},
      {Edn("write 1;cas [1 2]>:fail"), "", "has swapped"},
      {Edn("write 1;cas [1 2]>[1 2 false]"), "", "has swapped"},
      {Edn("write [:w 1 2];read [:r 1 nil]>[:r 1 2]"), "", "multi-register"},
      {Edn("write [[:w 1 2]];read [[:r 1 nil]]>[[:r 1 2]]"), "register",
       "multi-register"}};
  for (const auto& [text, model, error] : cases)
    EXPECT_THAT(Judged(text, model), HasSubstr(error)) << text;
  EXPECT_EQ(Judged(Edn("write [1 2 3];read nil>[1 2]")), "violation");
}

TEST(TranslateTest, ASpuriousFailureKeepsItsResult) {
  History history("register");
  history.header()["spurious"] =
      Value::Object{{"write", "full"}, {"read", "none"}};
  history.Add(0, "write", {1}, 1).Complete(2, "stored");
  history.Add(0, "write", {2}, 3).Complete(4, "full");
  history.Add(0, "read", {}, 5).Complete(6, "none");
  history.Add(0, "read", {}, 7).Complete(8, 1);
  const std::string text = Must(SerializeHistory(history));
  EXPECT_EQ(Judged(text), "linearizable");
  EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"operations_written", "n"}})),
            "linearizable");
}

TEST(TranslateTest, JepsensWorkloadsGetTheirVerdicts) {
  const std::string transfer = "transfer {:from 0 :to 1 :amount 3}";
  ExpectTwins({
      {Edn("add 5;add -2;add 9>9>fail;read nil>@"), "3", "12", {"", "counter"}},
      {Edn("add 1>1>info;read nil>1;read nil>@"), "1", "0", {"", "counter"}},
      {Edn("add 1;add 2;add 3>3>info;read nil>@"),
       "#{1 2}",
       "#{1 3}",
       {"", "set"}},
      {Edn("add 1;add 2;add 3>3>fail;read nil>@"),
       "[2 1]",
       "[1 2 3]",
       {"", "set"}},
      {Edn("add 1;add 2;remove 1;read nil>@"), "(2)", "(1 2)", {"", "set"}},
      {Edn("enqueue 1;enqueue 2;drain nil>@"), "[1 2]", "[2 1]", {"", "queue"}},
      {Edn("enqueue 1;enqueue 2;drain nil>@"), "[1 2]", "[1]", {"", "bag"}},
      {Edn("enqueue 1;enqueue 2;drain nil>@"), "#{1 2}", "#{1 3}", {"bag"}},
      {Edn("enqueue 1;enqueue 2;drain nil>nil>@;drain nil>[]"),
       "info",
       "fail",
       {""}},
      {Edn("read nil>{0 5 1 5};" + transfer + ";read nil>@"),
       "{0 2 1 8}",
       "{0 5 1 5}",
       {"", "bank"}},
      {Edn("read nil>{0 5 1 5};read nil>@"),
       "{0 5 1 5}",
       "{0 5 1 4}",
       {"", "bank"}},
      {Edn("read nil>[1 1];" + transfer + ";read nil>@"),
       "[-2 4]",
       "[1 1]",
       {"bank-overdraft"}},
      {Edn("write [[:w 1 2] [:w 2 3]];read [[:r 1 nil]]>[[:r 1 @]]"),
       "2",
       "3",
       {"", "multi-register"}},
      {Edn("write [[:w 1 2]];read nil>nil>info;read nil>[[:r 1 @]]"),
       "2",
       "nil",
       {""}},
      {Edn(R"(put ["x" 1];cas ["x" 1 2];get ["x" nil]>["x" @])"),
       "2",
       "1",
       {"", "kv"}},
      {Edn(R"(write ["x" 1];cas ["x" [1 2]];write ["y" 1];read ["x" nil]>["x" @])"),
       "2",
       "1",
       {"", "kv", "register"}},
      {Edn(R"(put ["x" 1];get "x">@)"), "1", "nil", {"kv"}},
  });
  EXPECT_THAT(Judged(Edn("read nil>{0 5 1 5}")), HasSubstr("--initial"));
  EXPECT_THAT(Judged(Edn("read nil>{0 -1};read nil>{0 -1}")),
              HasSubstr("bank-overdraft"));
  EXPECT_THAT(Judged(Edn("read nil>0")), HasSubstr("--model"));
  EXPECT_THAT(Judged(Edn("enqueue 2;enqueue 1;drain nil>#{1 2}")),
              HasSubstr("drain_as_set"));
}

TEST(TranslateTest, PairsThatMayBeKeysNeedAFlag) {
  const std::string text = Edn("write [1 5];write [2 6];read nil>[1 5]");
  EXPECT_THAT(Judged(text, "register"), HasSubstr("--independent"));
  EXPECT_EQ(Judged(text, "register", {}, {.independent = true}),
            "linearizable");
  EXPECT_EQ(Judged(text, "register", {.literal = true}), "violation");
}

TEST(TranslateTest, AKeyColumnIsNeverPassedOver) {
  const std::string text =
      "process,op,key,value,start,end\n0,write,x,1,1,2\n0,write,y,2,3,4\n"
      "0,read,x,@,5,6\n";
  ExpectTwins(
      {{text, "1", "2", {"", "kv"}},
       {absl::StrReplaceAll(text, {{",y,", ",x,"}}), "2", "1", {"register"}}});
  EXPECT_THAT(Judged(text, "register"), HasSubstr("--independent"));
}

TEST(TranslateTest, AStatusIsNotTakenForWhatWasRead) {
  const std::string text =
      "process,op,key,value,start,end,result\n0,put,x,1,1,2,ok\n0,get,x,1,3,4,"
      "ok\n";
  EXPECT_THAT(Judged(text), HasSubstr("--field result=NAME"));
  EXPECT_EQ(Judged(text, "", {}, {.fields = {{"ignore", {"result"}}}}),
            "linearizable");
}

TEST(TranslateTest, ADumpOfPorcupinesOperationsNeedsOnlyItsNumbersNamed) {
  const std::string text = R"([
{"ClientId":0,"Input":{"Op":0,"Key":"x","Value":""},"Call":1,"Output":{"Value":""},"Return":2},
{"ClientId":0,"Input":{"Op":1,"Key":"x","Value":"a"},"Call":3,"Output":{"Value":""},"Return":4},
{"ClientId":1,"Input":{"Op":2,"Key":"x","Value":"b"},"Call":5,"Output":null,"Return":9223372036854775807},
{"ClientId":1,"Input":{"Op":0,"Key":"x","Value":""},"Call":7,"Output":{"Value":"@"},"Return":8}])";
  ReadOptions read = {
      .operation_names = {{"0", "get"}, {"1", "put"}, {"2", "append"}}};
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"@", "ab"}}), "", {}, read),
              "linearizable");
    EXPECT_EQ(Judged(absl::StrReplaceAll(text, {{"@", "b"}}), "", {}, read),
              "violation");
    read.fields = {{"op", {"Input.Op"}},
                   {"args", {"Input.Key", "Input.Value"}},
                   {"result", {"Output.Value"}}};
  }
  EXPECT_THAT(Judged(text, "kv"), HasSubstr("--op"));
}

}  // namespace
}  // namespace plumbline::internal
