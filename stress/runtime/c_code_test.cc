// Code in C, with and without inline assembly, explored from C++.

#include "plumbline/stress/runtime/testing/c_code.h"

#include <sched.h>

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>

#include "plumbline/core/fences.h"
#include "plumbline/stress/runtime/testing/c_assembly.h"
#include "plumbline/stress/runtime/testing/fixture.h"

namespace plumbline::internal {
namespace {

class CCodeTest : public UnmodifiedTest {
 protected:
  TestReport Report(const std::function<void()>& body, TestOptions options) {
    options.seed = 1;
    options.out = out_.path();
    if (!options.schedules) options.schedules = 300;
    return RunSchedules(body, options);
  }
  std::string Ran(const std::function<void()>& body,
                  const TestOptions& options = {}) {
    return Report(body, options).text;
  }

  // The right code passes, and the faulty code fails with these words.
  void ExpectOnlyTheFaultyToFail(void (*body)(bool), const std::string& words) {
    EXPECT_THAT(Ran([body] { body(true); }), HasSubstr(": passed ("));
    EXPECT_THAT(Ran([body] { body(false); }, {.shrink = false}),
                AllOf(Found(words), ContainsRegex("c_[a-z]+\\.c:[0-9]+")));
  }
};

TEST_F(CCodeTest, ATypeIsCheckedAgainstItsSpecificationWithNamesAndLines) {
  struct Owner {
    std::unique_ptr<Tickets, void (*)(Tickets*)> tickets{NewTickets(),
                                                         FreeTickets};
  };
  const auto taking = [](bool right) {
    return Counting<Owner>([right](Owner& owner) {
      return TakeTicket(owner.tickets.get(), right);
    });
  };
  EXPECT_THAT(Explored(taking(true), Everything()), Proved());
  EXPECT_THAT(Explored(taking(false), Everything()),
              AllOf(Found("take() -> 0"), HasSubstr("next := 1"),
                    ContainsRegex("c_code\\.c:[0-9]+")));
}

TEST_F(CCodeTest, OperatorsOnAtomicsAreAtomic) {
  ExpectOnlyTheFaultyToFail(CountWithOperators, "write product := 3");
}

TEST_F(CCodeTest, AFlagIsALock) {
  ExpectOnlyTheFaultyToFail(LockWithAFlag, "the place is guarded");
}

TEST_F(CCodeTest, TheFunctionsBehindTheMacrosAreSeenToo) {
  ExpectOnlyTheFaultyToFail(LockWithTheFlagsFunctions, "data race");
}

TEST_F(CCodeTest, FencesPublish) {
  ExpectOnlyTheFaultyToFail(PublishWithFences, "data race");
}

TEST_F(CCodeTest, AtomicBuiltinsHaveTheirOrdersAndGetAFix) {
  ExpectOnlyTheFaultyToFail(PublishWithBuiltins, "data race");
  EXPECT_THAT(Ran([] { PublishWithBuiltins(false); }),
              ContainsRegex("c_code\\.c:[0-9]+[ \n]is[ \n]acquire"));
}

TEST_F(CCodeTest, SyncLocksAcquireAndRelease) {
  ExpectOnlyTheFaultyToFail(LockWithSync, "data race");
}

TEST_F(CCodeTest, TheOtherSyncBuiltinsAreFullBarriers) {
  for (const auto body : {MeetAcrossSyncSynchronize, MeetAcrossASyncUpdate,
                          MeetAcrossAFailedSyncSwap})
    ExpectOnlyTheFaultyToFail(body, "STALE");
}

TEST_F(CCodeTest, TheyAreInCppTooAndKeepTheirTypes) {
  static char byte = 0;
  static_assert(std::is_same_v<decltype(__sync_add_and_fetch(&byte, 1)), char>);
  static std::array<int, 4> words;
  static std::array<int, 2> seen;
  const auto meet = [] {
    RunOnTwoThreads([](int i) {
      __atomic_store_n(&words[i], 1, __ATOMIC_RELAXED);
      seen[i] = __sync_val_compare_and_swap(&words[2 + i], 0, 1) +
                __sync_fetch_and_or(&words[2 + i], 0) - 1;
      seen[i] += __atomic_load_n(&words[1 - i], __ATOMIC_RELAXED);
    });
    Require(seen[0] + seen[1] > 0);
  };
  EXPECT_THAT(Ran(meet),
              AllOf(HasSubstr(": passed ("), Not(HasSubstr("instrument.h"))));
}

TEST_F(CCodeTest, PthreadsWait) {
  ExpectOnlyTheFaultyToFail(WaitWithPthreads, "deadlock");
}

TEST_F(CCodeTest, C11ThreadsWait) {
  ExpectOnlyTheFaultyToFail(WaitWithC11Threads, "deadlock");
}

TEST_F(CCodeTest, CallOnceOrdersItsCallers) {
  ExpectOnlyTheFaultyToFail(SetUpOnce, "data race");
}

TEST_F(CCodeTest, EachThreadHasItsOwnLocalsAndKeys) {
  ExpectOnlyTheFaultyToFail(KeepValuesApart, "data race");
}

using AssemblyTest = CCodeTest;

auto Hides(const std::string& function) {
  return AllOf(HasSubstr(": undecided ("), Not(HasSubstr("complete")),
               HasSubstr("the inline assembly at "),
               ContainsRegex("c_assembly\\.h:[0-9]+ \\(" + function + "\\)"),
               HasSubstr("test it on real threads"));
}

TEST_F(AssemblyTest, NoStrategyPassesAHiddenUpdate) {
  for (const char* strategy : {"random", "pct", "exhaustive", "auto"})
    EXPECT_THAT(Ran(CountInAssembly, {.strategy = strategy}),
                AllOf(Hides("Increment"), HasSubstr("nothing failed")));
}

TEST_F(AssemblyTest, NorDoesItsReplay) {
  const TestReport report = Report(CountInAssembly, {});
  EXPECT_EQ(report.verdict, Verdict::kUndecided);
  EXPECT_EQ(Report(CountInAssembly, {.replay = report.saved}).verdict,
            Verdict::kUndecided);
}

TEST_F(AssemblyTest, ASubjectWithNoOtherAccessIsUndecidedToo) {
  EXPECT_THAT(Explored(Counting<int>(
                           [](int& count) { return Swap(&count, count + 1); }),
                       {.races = false}),
              Hides("Swap"));
}

TEST_F(AssemblyTest, ItIsFoundInAFileWithNothingElseAndThroughAPointer) {
  EXPECT_THAT(Ran(CountInAssemblyByPointer), Hides("Increment"));
}

TEST_F(AssemblyTest, ItIsFoundWhereOnlySomeSchedulesRunIt) {
  EXPECT_THAT(Ran(CountInAssemblyOnlyAfterALostRace), Hides("Increment"));
}

TEST_F(AssemblyTest, AFenceAloneSpoilsNoPass) {
  EXPECT_THAT(Ran(FenceInAssembly), HasSubstr(": passed ("));
}

TEST_F(AssemblyTest, APrecompiledPartOfAnInstrumentedLibrarySpoilsAProof) {
  static int count = 0;
  const auto both = [] {
    RunOnTwoThreads([](int /*index*/) { IncrementInPrecompiledCode(&count); });
  };
  EXPECT_THAT(Ran(both, {.strategy = "exhaustive"}),
              HasSubstr("unseen code in"));
}

TEST_F(AssemblyTest, ConstantsThatLookLikeItAreLeftAlone) {
  EXPECT_THAT(Ran([] { Require(TableIsWhole(4)); }), HasSubstr(": passed ("));
}

TEST_F(AssemblyTest, APlainLoadOfAnAtomicSpoilsAProof) {
  static int flag = 0;
  const auto hope = [] {
    RunOnTwoThreads([](int index) {
      if (index == 0) __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
      if (index == 1) Load(&flag);
    });
  };
  EXPECT_THAT(Ran(hope, {.strategy = "exhaustive"}), Hides("Load"));
}

TEST_F(AssemblyTest, ARaceUnderAHiddenLockIsNotBlamed) {
  EXPECT_THAT(Ran(LockInAssembly),
              AllOf(Hides("Swap"), HasSubstr("data race")));
}

TEST_F(AssemblyTest, NorIsAThreadThatSpinsOnOne) {
  static int lock = 0;
  const auto hold = [] {
    RunOnTwoThreads([](int /*index*/) {
      while (Swap(&lock, 1) != 0) {
      }
      sched_yield();
      Swap(&lock, 0);
    });
  };
  EXPECT_THAT(Ran(hold, {.hang_timeout = 200ms}),
              AllOf(Hides("Swap"), HasSubstr("hang")));
}

TEST_F(AssemblyTest, AFailureThatItCannotExplainIsStillAViolation) {
  EXPECT_THAT(Ran(LoseAnUpdateBesideAssembly), Found("SIGABRT"));
}

TEST_F(AssemblyTest, WhatIsHarmlessOrNeverRunsChangesNoVerdict) {
  ExpectOnlyTheFaultyToFail(UseHarmlessAssembly, "data race");
  EXPECT_THAT(
      Ran([] { UseHarmlessAssembly(true); }, {.strategy = "exhaustive"}),
      HasSubstr(", complete)"));
}

TEST_F(AssemblyTest, NorDoTheRecordersFences) {
  const auto record = [] {
    InstructionFence();
    DrainStores();
    LockWithAFlag(true);
  };
  EXPECT_THAT(Ran(record), HasSubstr(": passed ("));
}

// On AArch64 these acquire and release, and so are found as the others are.
TEST_F(AssemblyTest, APlainStoreThatPublishesIsNoCertainRace) {
  EXPECT_THAT(Ran(PublishWithPlainAssembly),
              AllOf(Hides("Load"), Hides("Store"), HasSubstr("data race")));
}

TEST_F(AssemblyTest, PlainLoadsAndStoresSpoilAProofAndALongSample) {
  EXPECT_THAT(Ran(CountWithPlainAssembly, {.strategy = "exhaustive"}),
              Hides("Store"));
  EXPECT_THAT(Ran(CountWithPlainAssembly, {.schedules = 50'000}),
              Hides("Store"));
}

TEST_F(AssemblyTest, ASpinOnAPlainLoadIsNoCertainHangButAnEndlessLoopIs) {
  EXPECT_THAT(Ran(SpinWithPlainAssembly, {.hang_timeout = 200ms}),
              AllOf(Hides("Load"), HasSubstr("hang")));
  EXPECT_THAT(Ran(SpinOnNothing, {.hang_timeout = 200ms}), Found("hang"));
}

TEST_F(AssemblyTest, CopiesThatTheCompilerLeavesOutAreNotTakenForIt) {
  EXPECT_THAT(Ran(PassStructsByValue, {.strategy = "exhaustive"}),
              HasSubstr(": passed ("));
}

// It runs in a stripped program too.
TEST_F(AssemblyTest, TheVerdictNeedsNoDebugInformation) {
  EXPECT_EQ(Report(CountInAssemblyOnlyAfterALostRace, {}).verdict,
            Verdict::kUndecided);
  EXPECT_TRUE(Report([] { UseHarmlessAssembly(true); }, {}).passed());
}

}  // namespace
}  // namespace plumbline::internal
