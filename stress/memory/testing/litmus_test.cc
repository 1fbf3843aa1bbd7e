#include "plumbline/stress/memory/testing/litmus.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/memory/testing/generator.h"

namespace plumbline::internal::litmus {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(LitmusTest, ReadsEveryFieldOfACompareAndSwap) {
  const Instruction cas = {.kind = Kind::kWeakCas,
                           .location = 2,
                           .expected = 1,
                           .operand = 12,
                           .order = std::memory_order_release,
                           .failure_order = std::memory_order_acquire};
  EXPECT_EQ(Must(Parse("Cw.z.1.12.rel.acq")).threads.at(0).at(0), cas);
}

TEST(LitmusTest, RefusesWhatIsNoInstruction) {
  for (const char* word :
       {"Q.x.sc", "R.w.sc", "R.x", "R.x.sc.sc", "R.x.rel", "W.x.1.acq", "F.rlx",
        "W.x.36.sc", "W.x.-1.sc", "C.x.0.1.sc", "C.x.0.1.sc.rel", "."})
    EXPECT_THAT(ErrorOf(Parse(word)), HasSubstr("not an instruction")) << word;
}

TEST(LitmusTest, RefusesProgramsBeyondItsLimits) {
  EXPECT_THAT(ErrorOf(Parse("F.sc |")), HasSubstr("no instruction"));
  EXPECT_THAT(ErrorOf(Parse("W.x.30.sc | A.x.6.sc")), HasSubstr("exceed 35"));
  std::string text;
  for (int i = 0; i <= kMaxInstructions; ++i) text += "F.sc ";
  EXPECT_THAT(ErrorOf(Parse(text)), HasSubstr("1 to 14 instructions"));
}

TEST(LitmusTest, ReadsATable) {
  const std::vector<Row> rows =
      Must(ParseTable("a\tb\tc\nF.sc\t/000\t-\nR.x.sc\t0/000\t1/000 2/000\n"));
  ASSERT_EQ(rows.size(), 2);
  EXPECT_THAT(rows[0].allowed, ElementsAre("/000"));
  EXPECT_THAT(rows[1].sequential, ElementsAre("0/000"));
  EXPECT_THAT(rows[1].allowed, ElementsAre("0/000", "1/000", "2/000"));
  EXPECT_THAT(ErrorOf(ParseTable("a\nF.sc\t/000\n")), HasSubstr("three cells"));
}

TEST(LitmusTest, RandomProgramsSurvivePrintingAndKeepTheirPromises) {
  Random random(1);
  std::set<Kind> kinds;
  for (int i = 0; i < (kOptimised ? 300 : 30); ++i) {
    const Program program = TellingProgram(random);
    ASSERT_EQ(Must(Parse(ToString(program))), program) << ToString(program);
    for (const std::vector<Instruction>& thread : program.threads) {
      ASSERT_LE(std::ranges::count(thread, Kind::kWeakCas, &Instruction::kind),
                1);
      for (const Instruction& op : thread) kinds.insert(op.kind);
    }
  }
  EXPECT_EQ(kinds.size(), 7);
}

}  // namespace
}  // namespace plumbline::internal::litmus
