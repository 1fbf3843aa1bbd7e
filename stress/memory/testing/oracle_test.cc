#include "plumbline/stress/memory/testing/oracle.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/memory/testing/classics.h"
#include "plumbline/stress/memory/testing/generator.h"

namespace plumbline::internal::litmus {
namespace {

constexpr int kPrograms = kOptimised ? 500 : 40;

template <typename Change>
Program Changed(Program program, const Change& change) {
  for (std::vector<Instruction>& thread : program.threads)
    std::ranges::for_each(thread, change);
  return program;
}

Program WithoutWeakCas(const Program& program) {
  return Changed(program, [](Instruction& op) {
    if (op.IsCas()) op.kind = Kind::kStrongCas;
  });
}

TEST(OracleTest, GivesTheLitmusTable) {
  const std::string table =
      ContentOf(PLUMBLINE_SHARED_DIR "/memory/litmus.tsv");
  if (table.empty()) GTEST_SKIP() << "the litmus table is not here";
  const std::vector<Row> rows = Must(ParseTable(table));
  ASSERT_FALSE(rows.empty());
  for (const Row& row : rows) {
    SCOPED_TRACE(ToString(row.program));
    EXPECT_EQ(SequentialOutcomes(row.program), row.sequential);
    EXPECT_EQ(AllowedOutcomes(row.program), row.allowed);
  }
}

TEST(OracleTest, DecidesTheClassics) {
  for (const Classic& classic : kClassics) {
    SCOPED_TRACE(classic.lesson);
    const Program program = Must(Parse(classic.program));
    EXPECT_EQ(AllowedOutcomes(program).contains(classic.outcome),
              classic.allowed);
    EXPECT_FALSE(SequentialOutcomes(program).contains(classic.outcome));
  }
}

TEST(OracleTest, AWeakCompareAndSwapFailsSpuriouslyOnlyInWeakMemory) {
  const Program program = Must(Parse("Cw.x.0.1.sc.sc | A.x.10.sc"));
  EXPECT_EQ(SequentialOutcomes(program), (OutcomeSet{"01/b00", "a0/a00"}));
  EXPECT_EQ(AllowedOutcomes(program),
            (OutcomeSet{"01/b00", "a0/a00", "0!0/a00"}));
}

TEST(OracleTest, SeqCstEverywhereLeavesTheInterleavings) {
  Random random(1);
  for (int i = 0; i < kPrograms; ++i) {
    const Program program =
        Changed(WithoutWeakCas(RandomProgram(random)), [](Instruction& op) {
          op.order = op.failure_order = std::memory_order_seq_cst;
        });
    ASSERT_EQ(AllowedOutcomes(program), SequentialOutcomes(program))
        << ToString(program);
  }
}

TEST(OracleTest, OneLocationLeavesTheInterleavings) {
  Random random(2);
  for (int i = 0; i < kPrograms / 5; ++i) {
    const Program program = Changed(WithoutWeakCas(RandomProgram(random)),
                                    [](Instruction& op) { op.location = 0; });
    ASSERT_EQ(AllowedOutcomes(program), SequentialOutcomes(program))
        << ToString(program);
  }
}

// The counts show that the generator's programs are worth running.
TEST(OracleTest, WeakerOrdersOnlyAddOutcomes) {
  Random random(3);
  int weak = 0;
  int held_by_seq_cst = 0;
  for (int i = 0; i < kPrograms; ++i) {
    const Program program = WithoutWeakCas(TellingProgram(random));
    const OutcomeSet sequential = SequentialOutcomes(program);
    const OutcomeSet allowed = AllowedOutcomes(program);
    const OutcomeSet weaker = AllowedOutcomes(WithoutSeqCst(program));
    ASSERT_TRUE(std::ranges::includes(allowed, sequential) &&
                std::ranges::includes(weaker, allowed))
        << ToString(program);
    weak += allowed != sequential ? 1 : 0;
    held_by_seq_cst += weaker != allowed ? 1 : 0;
  }
  EXPECT_GE(weak, kPrograms / 5);
  EXPECT_GE(held_by_seq_cst, kPrograms / 10);
}

}  // namespace
}  // namespace plumbline::internal::litmus
