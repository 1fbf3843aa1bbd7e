#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

enum Kind : std::uint8_t { kWon, kLost, kReset };
constexpr Stamp kPending = -1;

struct Op {
  int process;
  Kind kind;
  Stamp call;
  Stamp ret = kPending;
};

History Tas(const std::vector<Op>& ops) {
  History history("tas");
  const std::array<Value, 3> results = {"won", "lost", nullptr};
  for (const Op& op : ops) {
    Operation& added = history.Add(
        op.process, op.kind == kReset ? "reset" : "test_and_set", {}, op.call);
    if (op.ret != kPending) added.Complete(op.ret, results[op.kind]);
  }
  return history;
}

// Compares both engines with brute force, and counts what they were shown.
class Referee {
 public:
  void Judge(const History& history) {
    if (::testing::Test::HasFailure()) return;
    const absl::StatusOr<CheckResult> clan = Check(history, {.engine = "clan"});
    const auto text = [&] { return Must(SerializeHistory(history)); };
    if (!clan.ok()) {
      // Only a pending reset, which may never happen, is excused by the model.
      const bool pending = ErrorOf(clan).find("pending") != std::string::npos;
      ASSERT_THAT(ErrorOf(clan), HasSubstr("not the owner")) << text();
      ASSERT_TRUE(pending || BruteForce(history) == Verdict::kViolation)
          << text();
      return;
    }
    const Verdict truth = BruteForce(history);
    ASSERT_EQ(clan->verdict, truth) << clan->reason << "\n" << text();
    ASSERT_EQ(Must(Check(history, {.engine = "wing-gong"})).verdict, truth)
        << text();
    ++seen_[clan->reason.substr(0, 2)];
  }

  void ExpectEachOutcomeSeen(int times) {
    for (const char* outcome : {"", "T1", "T2"}) {
      EXPECT_GE(seen_[outcome], times) << outcome;
      ::testing::Test::RecordProperty(*outcome == 0 ? "linearizable" : outcome,
                                      seen_[outcome]);
    }
  }

 private:
  std::map<std::string, int> seen_;
};

// Every interleaving of calls and returns, with every result and every choice
// of calls left pending. Processes appear in order, which loses no case.
void JudgeEveryInterleaving(std::vector<Op>& ops, std::size_t max_operations,
                            Stamp now, Referee& referee) {
  constexpr int kProcesses = 3;
  referee.Judge(Tas(ops));
  for (int process = 0; process < kProcesses; ++process) {
    std::size_t last = ops.size();
    int tokens = 0;
    for (std::size_t i = 0; i < ops.size(); ++i) {
      if (ops[i].process != process) continue;
      last = i;
      tokens += static_cast<int>(ops[i].kind == kWon) -
                static_cast<int>(ops[i].kind == kReset);
    }
    const bool is_new = last == ops.size();
    if (!is_new && ops[last].ret == kPending) {
      const Op open = ops[last];
      for (const Kind kind : {kWon, kLost, kReset}) {
        if ((kind == kReset) != (open.kind == kReset)) continue;
        ops[last] = {process, kind, open.call, now};
        JudgeEveryInterleaving(ops, max_operations, now + 1, referee);
      }
      ops[last] = open;
    } else if (ops.size() < max_operations) {
      for (const Kind kind : {kLost, kReset}) {
        if (kind == kReset && tokens == 0) continue;
        ops.push_back({process, kind, now});
        JudgeEveryInterleaving(ops, max_operations, now + 1, referee);
        ops.pop_back();
      }
    }
    if (is_new) break;
  }
}

TEST(ClanTest, AgreesWithBruteForceOnEverySmallHistory) {
  Referee referee;
  std::vector<Op> ops;
  JudgeEveryInterleaving(ops, kOptimised ? 5 : 4, 0, referee);
  referee.ExpectEachOutcomeSeen(1000);
}

// Every history on the stamps 0 to 2, process by process, well-formed or not.
void JudgeEveryTie(std::vector<Op>& ops, std::size_t max_operations,
                   Referee& referee) {
  constexpr Stamp kLastStamp = 2;
  referee.Judge(Tas(ops));
  if (ops.size() == max_operations) return;
  const Op last = ops.empty() ? Op{-1, kLost, 0} : ops.back();
  for (const int process : {last.process, last.process + 1}) {
    const bool same = process == last.process;
    if (same && last.ret == kPending) continue;
    for (Stamp call = same ? last.ret : 0; call <= kLastStamp; ++call) {
      for (Stamp ret = kPending; ret <= kLastStamp; ++ret) {
        for (const Kind kind : {kWon, kLost, kReset}) {
          if (ret == kPending ? kind == kWon : ret < call) continue;
          ops.push_back({process, kind, call, ret});
          JudgeEveryTie(ops, max_operations, referee);
          ops.pop_back();
        }
      }
    }
  }
}

TEST(ClanTest, AgreesWithBruteForceOnEverySmallHistoryWithEqualStamps) {
  Referee referee;
  std::vector<Op> ops;
  JudgeEveryTie(ops, kOptimised ? 4 : 3, referee);
  referee.ExpectEachOutcomeSeen(1000);
}

TEST(ClanTest, AgreesWithBruteForceOnRandomHistories) {
  Random random(1);
  Referee referee;
  for (int i = 0; i < (kOptimised ? 300'000 : 15'000); ++i) {
    referee.Judge(SampleTasHistory({.operations = 4 + random.Below(8U),
                                    .processes = 1 + random.Below(5),
                                    .reach = random.Below(6),
                                    .pending = random.Chance(0.5) ? 0 : 0.15,
                                    .wrong = 0.2},
                                   random));
  }
  referee.ExpectEachOutcomeSeen(500);
}

// Winners that hold the token for an instant, several at each of a few, with
// losers strewn between: the one case in which the order is a real choice.
TEST(ClanTest, AgreesWithBruteForceWhereWinnersShareAnInstant) {
  Random random(2);
  Referee referee;
  for (int i = 0; i < (kOptimised ? 100'000 : 10'000); ++i) {
    std::vector<Op> ops;
    int process = 0;
    for (const int winners = 2 + random.Below(4); process < winners;
         ++process) {
      const Stamp instant = 5 + 5 * random.Below(2);
      const Stamp held = random.Chance(0.1) ? 1 : 0;
      ops.push_back({process, kWon, instant - random.Below(5), instant});
      ops.push_back(
          {process, kReset, instant + held, instant + held + random.Below(5)});
    }
    for (int losers = 1 + random.Below(3); losers > 0; --losers) {
      const Stamp call = 2 + random.Below(12);
      ops.push_back({process++, kLost, call, call + random.Below(2)});
    }
    referee.Judge(Tas(ops));
  }
  referee.ExpectEachOutcomeSeen(30);
}

TEST(ClanTest, AgreesWithTheSearchOnLongHistories) {
  Random random(3);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 500 : 60); ++i) {
    const History history = SampleTasHistory(
        {.operations = 2000, .processes = 8, .reach = 10, .wrong = 0.002},
        random);
    const Verdict verdict = Must(Check(history)).verdict;
    ASSERT_EQ(Must(Check(history, {.engine = "wing-gong"})).verdict, verdict);
    ++seen[verdict];
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 0);
  EXPECT_GT(seen[Verdict::kViolation], 0);
}

TEST(ClanTest, TwoHoldersBreakT1) {
  const CheckResult result = Must(Check(Tas({{0, kWon, 1, 2},
                                             {2, kLost, 2, 3},
                                             {1, kWon, 3, 4},
                                             {0, kReset, 5, 6}})));
  EXPECT_EQ(result.engine, "clan");
  EXPECT_EQ(result.reason,
            "T1: processes 0 and 1 held the token at the same time");
  EXPECT_THAT(result.culprits, ElementsAre(0, 2, 3));
}

TEST(ClanTest, OverlappingAWinnerIsNotEnoughForT2) {
  const CheckResult result = Must(Check(Tas({{0, kWon, 5, 13},
                                             {1, kLost, 1, 9},
                                             {1, kWon, 10, 11},
                                             {1, kReset, 13, 21}})));
  EXPECT_EQ(result.reason,
            "T2: process 1 lost at a time when nobody can have held the token");
  EXPECT_THAT(result.culprits, ElementsAre(1, 2));
}

TEST(ClanTest, APendingCallExplainsOnlyLosersAfterTheLastReset) {
  std::vector<Op> ops = {{0, kWon, 1}, {1, kLost, 2, 3}};
  EXPECT_THAT(Must(Check(Tas(ops))).order, ElementsAre(0, 1));
  ops.push_back({1, kWon, 4, 5});
  EXPECT_THAT(Must(Check(Tas(ops))).reason, StartsWith("T2"));
}

TEST(ClanTest, OneTiedWinnerCannotBeBothFirstAndLast) {
  std::vector<Op> ops = {{0, kWon, 1, 5},
                         {0, kReset, 5, 9},
                         {1, kWon, 4, 5},
                         {1, kReset, 5, 6},
                         {2, kLost, 8, 8}};
  EXPECT_THAT(Must(Check(Tas(ops))).order, ElementsAre(2, 3, 0, 4, 1));
  ops.push_back({2, kLost, 2, 2});
  EXPECT_THAT(Must(Check(Tas(ops))).reason, HasSubstr("equal stamps"));
}

TEST(ClanTest, TheLargestStampIsNotTakenForNever) {
  constexpr Stamp kMax = std::numeric_limits<Stamp>::max();
  EXPECT_EQ(Must(Check(Tas({{0, kWon, 1, kMax}, {1, kWon, 1, kMax}}))).verdict,
            Verdict::kViolation);
  EXPECT_EQ(Must(Check(Tas({{0, kWon, 1, kMax},
                            {1, kWon, kMax, kMax},
                            {1, kReset, kMax, kMax}})))
                .verdict,
            Verdict::kLinearizable);
}

TEST(ClanTest, IllFormedHistoriesAreErrorsUnderBothEngines) {
  for (const char* engine : {"clan", "wing-gong"}) {
    const auto error = [engine](const std::vector<Op>& ops) {
      return ErrorOf(Check(Tas(ops), {.engine = engine}));
    };
    EXPECT_THAT(error({{0, kWon, 1, 2}, {1, kReset, 3, 4}}),
                HasSubstr("not the owner: process 1: reset() [3, 4]"));
    EXPECT_THAT(error({{0, kReset, 1, 2}, {0, kWon, 3, 4}}),
                HasSubstr("not the owner"));
    EXPECT_THAT(error({{0, kWon, 1, 4}, {0, kLost, 3, 5}}),
                HasSubstr("two calls of one process overlap"));
    EXPECT_THAT(error({{0, kWon, 1}, {0, kLost, 3, 5}}),
                HasSubstr("two calls of one process overlap"));
  }
}

}  // namespace
}  // namespace plumbline::internal
