#include "plumbline/stress/subject/saved_page.h"

#include "plumbline/core/testing/test_support.h"
#include "plumbline/core/traced_step.h"

namespace plumbline::internal {
namespace {

class SavedPageTest : public ::testing::Test {
 protected:
  absl::StatusOr<std::string> Save(const CheckResult& result) const {
    return SavePageBeside(folder_.Path("box.jsonl"), history_, {}, result);
  }

  static CheckResult Fault(const std::string& reason) {
    CheckResult result;
    result.verdict = Verdict::kViolation;
    result.reason = reason;
    result.calls_at_fault = false;
    return result;
  }

  ScratchFolder folder_;
  History history_{"register"};
};

TEST_F(SavedPageTest, ShowsTheCoreTheStepsAndTheFix) {
  history_.header()["object"] = "MyBox";
  history_.Add(0, "read", {}, 2).Complete(7, 5);
  AttachSteps({{{2, 0, "read box.item = 5", "box.h:9", "return item;"}}},
              history_);
  AttachFix("It passes if box.h:9 is acquire.", history_);
  const std::string path = Must(Save(Must(Check(history_))));
  EXPECT_EQ(path, folder_.Path("box.html"));
  for (const char* part :
       {R"("title":"MyBox")", R"("core":[0])", "read box.item = 5",
        "return item;", "It passes if box.h:9 is acquire."})
    EXPECT_THAT(ContentOf(path), ::testing::HasSubstr(part));
}

TEST_F(SavedPageTest, ShowsAFaultThatTheCallsDoNot) {
  history_.header()["fault"] = "data race on box.item";
  for (const char* summary : {"", "1 call"}) {
    const std::string page = ContentOf(Must(Save(Fault("data race on x"))));
    for (const std::string& part : std::vector<std::string>{
             R"("verdict":"violation")", R"("notes":["data race on x."])",
             R"("failure":"")", R"("summary":")" + std::string(summary) + '"'})
      EXPECT_THAT(page, ::testing::HasSubstr(part));
    history_.Add(0, "read", {}, 2);
  }
}

TEST_F(SavedPageTest, LeavesAFileThatIsNotAPage) {
  const std::string path = folder_.Write("box.html", "mine");
  EXPECT_TRUE(absl::IsAlreadyExists(Save(Fault("deadlock")).status()));
  EXPECT_EQ(ContentOf(path), "mine");
}

TEST_F(SavedPageTest, AnUnknownModelIsAnError) {
  history_.header()["model"] = "mine";
  EXPECT_THAT(ErrorOf(Save(Fault("deadlock"))), ::testing::HasSubstr("mine"));
}

}  // namespace
}  // namespace plumbline::internal
