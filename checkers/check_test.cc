#include "plumbline/checkers/check.h"

#include <gtest/gtest.h>

#include <fstream>

#include "absl/strings/str_split.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

History OneCall(std::string_view name, std::initializer_list<Value> args,
                Value result) {
  History history;
  history.Add(0, name, args, 1).Complete(2, std::move(result));
  return history;
}

TEST(CheckTest, OptionsOutrankTheHeaderWhichOutranksTheDefaults) {
  History history = OneCall("read", {}, 5);
  EXPECT_THAT(ErrorOf(Check(history)), HasSubstr("several: register, counter"));
  history.Add(0, "write", {1}, 3);
  EXPECT_EQ(Must(Check(history)).model, "register");
  EXPECT_EQ(Must(Check(history)).verdict, Verdict::kViolation);
  history.header() = {{"model", "cas-register"}, {"initial", 5}};
  EXPECT_EQ(Must(Check(history)).verdict, Verdict::kLinearizable);
  EXPECT_EQ(Must(Check(history, {.initial = Value()})).verdict,
            Verdict::kViolation);
  EXPECT_THAT(ErrorOf(Check(history, {.model = "tas"})),
              HasSubstr("takes no initial value"));
}

TEST(CheckTest, BadOptionsListTheChoices) {
  const History history = OneCall("write", {5}, nullptr);
  EXPECT_THAT(ErrorOf(Check(history, {.model = "heap"})),
              HasSubstr("the models are register (read, write, cas), tas"));
  EXPECT_THAT(
      ErrorOf(Check(history, {.engine = "magic"})),
      HasSubstr("the engines are auto, clan, monitor, tailored, wing-gong"));
  EXPECT_THAT(ErrorOf(Check(history, {.engine = "clan"})),
              HasSubstr("only the tas model"));
  EXPECT_THAT(ErrorOf(Check(OneCall("fly", {}, 5))),
              HasSubstr(R"(none has the operations "fly")"));
}

TEST(CheckTest, AnOperationThatDoesNotFitTheModelIsAnError) {
  EXPECT_THAT(ErrorOf(Check(OneCall("pop", {}, 5), {.model = "register"})),
              HasSubstr("has read, write, cas: process 0: pop()"));
  EXPECT_THAT(ErrorOf(Check(OneCall("write", {}, nullptr))),
              HasSubstr("write takes 1 argument"));
  EXPECT_THAT(ErrorOf(Check(OneCall("cas", {1, 2}, nullptr))),
              HasSubstr("cas must return true or false"));
  EXPECT_THAT(ErrorOf(Check(OneCall("test_and_set", {}, true))),
              HasSubstr(R"(must return "won" or "lost")"));
  History backwards("register");
  backwards.Add(0, "read", {}, 2).Complete(1);
  EXPECT_THAT(ErrorOf(Check(backwards)), HasSubstr("returns before it starts"));
}

TEST(CheckTest, EqualStampsInOneProcessAreConcurrentAndWarnedOfOnce) {
  History history;
  history.Add(0, "read", {}, 1).Complete(2, 7);
  history.Add(0, "write", {7}, 2).Complete(3);
  history.Add(0, "read", {}, 3).Complete(4, 7);
  const CheckResult result = Must(Check(history));
  EXPECT_THAT(result.order, ElementsAre(1, 0, 2));
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("clock is too coarse")));
}

TEST(CheckTest, WarnsOfWhatMayBeAMistakeInTheLog) {
  EXPECT_THAT(Must(Check(History("tas"))).warnings,
              ElementsAre(HasSubstr("no call returned")));
  History history = OneCall("write", {1}, false);
  history.Add(0, "write", {2}, 3);
  history.Add(0, "read", {}, 4).Complete(5, 1);
  EXPECT_THAT(Must(Check(history)).warnings,
              ElementsAre(HasSubstr("result is ignored"),
                          HasSubstr("goes on after a call that never")));
}

TEST(CheckTest, AProcessMayGoOnAtTheStampOfItsPendingCall) {
  History history;
  history.Add(0, "write", {1}, 5);
  history.Add(0, "read", {}, 5).Complete(8, 1);
  EXPECT_EQ(Must(Check(history)).verdict, Verdict::kLinearizable);
  history.Add(0, "read", {}, 7).Complete(9, 1);
  EXPECT_THAT(ErrorOf(Check(history)), HasSubstr("overlap"));
}

TEST(CheckTest, PublicHistoriesGetTheirVerdicts) {
  const std::string folder = PLUMBLINE_SHARED_DIR "/histories/";
  std::ifstream table(folder + "expected.tsv");
  if (!table) GTEST_SKIP() << "no public histories in " << folder;
  int checked = 0;
  for (std::string line; std::getline(table, line);) {
    const std::vector<std::string> row = absl::StrSplit(line, '\t');
    if (row.at(0) == "file") continue;
    SCOPED_TRACE(row[0]);
    const History history = Must(ReadHistory(folder + row[0]));
    CheckOptions options = {.model = row.at(1)};
    if (row.at(2) != "-") options.initial = Must(ParseJson(row[2]));
    EXPECT_EQ(VerdictName(Must(Check(history, options)).verdict), row.at(3));
    ++checked;
  }
  EXPECT_GT(checked, 0);
}

}  // namespace
}  // namespace plumbline::internal
