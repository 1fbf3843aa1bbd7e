#include "plumbline/core/traced_step.h"

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

History ThroughAFile(const History& history) {
  return Must(ParseHistory(Must(WriteNative(history))));
}

absl::StatusOr<std::vector<TracedStep>> ParseSteps(const std::string& json) {
  History history;
  history.header()["steps"] = Must(ParseJson(json));
  return StepsOf(history);
}

TEST(TracedStepTest, StepsAndTheFixSurviveAFile) {
  std::vector<TracedStep> steps = {
      {2, 0, "write x := 1", "a.h:3", "\tx = \"é\";"},
      {4, -1, "read x = 0", "a.h:9", "", 0, 2},
      {7, 1, "write x := 2", "", "", std::nullopt, 2}};
  History history("register");
  AttachSteps(steps, history);
  AttachFix("It passes if a.h:3 is release.", history);
  const History read = ThroughAFile(history);
  std::vector<TracedStep> again = Must(StepsOf(read));
  ASSERT_EQ(again.size(), steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
    EXPECT_EQ(again[i].Fields(), steps[i].Fields());
  EXPECT_EQ(FixOf(read), "It passes if a.h:3 is release.");
}

TEST(TracedStepTest, CodeThatIsNotUtf8IsStillSaved) {
  History history("register");
  AttachSteps({{{1, 0, "read x = 0", "a.h:3", "// caf\xe9"}}}, history);
  EXPECT_EQ(Must(StepsOf(ThroughAFile(history))).at(0).code, "// caf\\ufffd");
}

TEST(TracedStepTest, OnlyTheLastStepsAreKept) {
  std::vector<TracedStep> steps;
  for (std::uint64_t number = 1; number <= kMostTracedSteps + 5; ++number)
    steps.push_back({.number = number, .text = "read", .reads_from = 1});
  History history;
  AttachSteps(steps, history);
  const std::vector<TracedStep> kept = Must(StepsOf(history));
  ASSERT_EQ(kept.size(), kMostTracedSteps);
  EXPECT_EQ(kept.front().number, 6);
  EXPECT_EQ(kept.front().reads_from, 1);
}

TEST(TracedStepTest, AttachingNothingLeavesNoField) {
  History history;
  history.header() = {{"steps", 1}, {"fix", true}};
  EXPECT_EQ(FixOf(history), "");
  AttachSteps({}, history);
  AttachFix("", history);
  EXPECT_TRUE(history.header().empty());
  EXPECT_TRUE(Must(StepsOf(history)).empty());
}

TEST(TracedStepTest, StepsAreReadInOrderOfNumber) {
  const std::vector<TracedStep> steps =
      Must(ParseSteps(R"([{"number":5,"process":0,"text":"b","new":1},
                          {"number":3,"process":0,"text":"a"}])"));
  ASSERT_EQ(steps.size(), 2);
  EXPECT_EQ(steps[0].text + steps[1].text, "ab");
}

TEST(TracedStepTest, AnErrorNamesTheItemAndTheMember) {
  EXPECT_EQ(ErrorOf(ParseSteps("1000")),
            "the header's steps must be an array, not 1000");
  const std::string good = R"("number":1,"process":0,"text":"")";
  for (const auto& [item, error] :
       std::vector<std::pair<std::string, std::string>>{
           {R"("build")", R"(it must be an object, not "build")"},
           {"{}", "its number must be a whole number from 1, not null"},
           {R"({"number":0})",
            "its number must be a whole number from 1, not 0"},
           {R"({"number":4611686018427387904})",
            "its number must be a whole number from 1, not "
            "4611686018427387904"},
           {R"({"number":1,"process":"a"})",
            R"(its process must be an integer, not "a")"},
           {R"({"number":1,"process":0})",
            "its text must be a string, not null"},
           {"{" + good + R"(,"code":7})", "its code must be a string, not 7"},
           {"{" + good + R"(,"reads_from":-1})",
            "its reads_from must be a step's number, not -1"},
           {"{" + good + R"(,"missed":true})",
            "its missed must be a step's number, not true"}}) {
    EXPECT_EQ(ErrorOf(ParseSteps(Concat("[{", good, "},", item, "]"))),
              "item 2 of the header's steps: " + error);
  }
}

}  // namespace
}  // namespace plumbline::internal
