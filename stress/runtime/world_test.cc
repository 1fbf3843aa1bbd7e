// Each schedule starts alike, and whatever the code does to its worker is
// reported.

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <random>
#include <stdexcept>

#include "plumbline/core/base/type_name.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/registers.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/testing/test_support.h"
#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/stored_subjects.h"
#include "plumbline/stress/runtime/testing/test_support.h"

// NOLINTBEGIN(concurrency-mt-unsafe)
namespace plumbline::internal {
namespace {

using WorldTest = UnmodifiedTest;
using Count = std::atomic<int>;

TEST_F(WorldTest, WhatTheTestMadeIsPutBackWhoeverChangesIt) {
  int local = 0;
  std::map<int, std::string> heap = {{1, std::string(100, 'x')}};
  EXPECT_THAT(Checked([&] {
                const bool fresh = ++local == 1 && heap.erase(1) == 1 &&
                                   heap.emplace(2, "y").second;
                return fresh && vendor::CountCallsInSharedLibrary() == 1;
              }),
              Passed());
  EXPECT_EQ(local, 0);
}

TEST_F(WorldTest,
       EachThreadHasItsOwnLocalsErrnoAndExceptionsInPrecompiledCodeToo) {
  const auto own = [](int number) {
    return [number](Count& steps) {
      try {
        throw std::runtime_error(std::to_string(number));
      } catch (...) {
        errno = number;
        const bool first = vendor::CountThreadsCallsInStaticLibrary() == 1 &&
                           vendor::CountThreadsCallsInSharedLibrary() == 1;
        const pthread_t self = pthread_self();
        ++steps, ++steps;
        if (!first || errno != number || pthread_self() != self ||
            DescribeCaught().find(std::to_string(number)) ==
                std::string::npos ||
            vendor::CountThreadsCallsInStaticLibrary() != 2 ||
            vendor::CountThreadsCallsInSharedLibrary() != 2)
          std::abort();
      }
    };
  };
  EXPECT_THAT(Explored(Each<Count>({own(71), own(72), own(73)})), Passed());
}

TEST_F(WorldTest, AFailureOfCodeThatThrowsReplays) {
  EXPECT_THAT(Explored(Counting<Count>([](Count& count) {
                try {
                  throw std::runtime_error(std::to_string(count.load()) +
                                           " is what it was");
                } catch (const std::runtime_error& error) {
                  return (count = std::stoi(error.what()) + 1) - 1;
                }
              })),
              Found("The core"));
}

TEST_F(WorldTest, TheOutcomeOfASeedDoesNotDependOnTheWorkers) {
  // Only some thousandth schedule fails.
  const auto rare = Counting<Count>(
      [](Count& count) { return count++ + (FlipCoin(1e-5) ? 1 : 0); });
  const auto outcome = [&](const char* workers) {
    setenv("PLUMBLINE_WORKERS", workers, 1);
    const TestReport report = rare.Run({.seed = 3,
                                        .out = out_.path(),
                                        .shrink = false,
                                        .strategy = "random",
                                        .schedules = 1'000'000});
    std::string histories;
    Must(Explore(Must(rare.AsTarget()),
                 {.schedules = 300, .on_history = [&](const History& h) {
                    histories += OutcomeOf(h, 3);
                  }}));
    unsetenv("PLUMBLINE_WORKERS");
    EXPECT_GT(report.schedules, 200);
    EXPECT_EQ(report.verdict, Verdict::kViolation);
    return Concat(report.schedules, " ", report.operations,
                  Must(SerializeHistory(report.history)), histories);
  };
  const std::string alone = outcome("1");
  EXPECT_EQ(outcome("2"), alone);
  EXPECT_EQ(outcome("5"), alone);
}

int Recurse(const volatile char* above) {
  static const volatile bool kGoOn = true;
  volatile char frame[4096] = {*above};  // NOLINT(*-avoid-c-arrays)
  return kGoOn ? Recurse(frame) + frame[0] : 0;
}

TEST_F(WorldTest, ACrashOrAnEndlessLoopCostsOnlyAWorker) {
  static Count* volatile nowhere = nullptr;
  const int line = __LINE__;
  const std::vector<std::pair<void (*)(), std::string>> mishaps = {
      // clang-format off
      {[] { ++*nowhere; }, Concat("gets SIGSEGV (world_test.cc:", line + 3)},
      {[] { *reinterpret_cast<volatile int*>(nowhere) = 1; }, Concat("gets SIGSEGV (world_test.cc:", line + 4)},
      {[] { std::abort(); }, Concat("gets SIGABRT (world_test.cc:", line + 5)},
      // clang-format on
      {[] { Recurse(""); }, "gets SIGSEGV"},
      {[] { std::exit(0); }, "calls exit"},
      {[] { std::_Exit(3); }, "the process exits with 3"},
      {[] { kill(getpid(), SIGKILL); }, "the process dies of SIGKILL"},
      {[] {
         while (true) asm volatile("");
       },
       "without a step"}};
  for (const auto& mishap : mishaps) {
    const auto subject = Pair<Count>(
        [=](Count& flag) {
          if (flag == 1) mishap.first();
        },
        [](Count& flag) { flag = 1, flag = 2; });
    const bool endless = &mishap == &mishaps.back();
    EXPECT_THAT(Explored(subject, {.hang_timeout = endless ? 1s : 60s}),
                AllOf(Found(mishap.second), HasSubstr("write atomic := 1")));
  }
}

TEST_F(WorldTest, AThreadThatIsBlockedInTheKernelIsUndecided) {
  EXPECT_THAT(Explored(Each<Count>({[](Count& steps) { ++steps, pause(); }}),
                       {.hang_timeout = 500ms}),
              AllOf(HasSubstr(": undecided ("),
                    HasSubstr("not instrumented (libc.so")));
}

TEST_F(WorldTest, TheDestructorIsExploredToo) {
  struct Owner {
    Owner() = default;
    Owner(const Owner&) = delete;
    Owner& operator=(const Owner&) = delete;
    ~Owner() {
      if (!freed) delete item;
    }
    int* item = new int;
    std::atomic<bool> freed = false;
  };
  const auto free = [](Owner& owner) { delete owner.item, owner.freed = true; };
  EXPECT_THAT(
      Explored(Pair<Owner>(free, [](Owner& owner) { owner.freed.load(); }),
               Everything()),
      Proved());
  EXPECT_THAT(Explored(Pair<Owner>(free,
                                   [](Owner& owner) {
                                     owner.freed = owner.freed.load();
                                   }),
                       Everything()),
              Found("use after free: the destructor frees"));
}

TEST_F(WorldTest, ASearchIsCompleteOnlyIfNothingWasLeftOut) {
  const auto searched = [this](const std::function<void()>& extra,
                               bool races = true) {
    TestOptions options = Everything();
    options.races = races;
    return Explored(
        Counting<Count>([=](Count& count) { return extra(), count++; }),
        options);
  };
  EXPECT_THAT(searched([] {}), Proved());
  EXPECT_THAT(searched([] { FlipCoin(); }), Proved());
  EXPECT_THAT(searched([] {
                if (FlipCoin(1e-9)) std::abort();
              }),
              Found("SIGABRT"));
  EXPECT_THAT(searched([] {
                while (FlipCoin()) {
                }
              }),
              HasSubstr("flips"));
  EXPECT_THAT(searched([] {}, /*races=*/false), HasSubstr("bounded by races"));
  EXPECT_THAT(searched([] { std::random_device()(); }),
              HasSubstr("bounded by randomness"));
  EXPECT_THAT(searched([] { std::chrono::steady_clock::now(); }),
              HasSubstr("bounded by time"));
}

TEST_F(WorldTest, CodeThatIsNotDeterministicIsNeitherProvedNorBlamed) {
  // Shared memory is not put back.
  auto* const runs =
      static_cast<int*>(mmap(nullptr, sizeof(int), PROT_READ | PROT_WRITE,
                             MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  const auto other = [](Count& cell) { ++cell, ++cell; };
  EXPECT_THAT(
      Explored(Pair<Count>([=](Count& cell) { cell = ++*runs, ++cell; }, other),
               Everything()),
      HasSubstr("bounded by nondeterminism"));
  *runs = 0;
  EXPECT_THAT(
      Explored(Pair<Count>(
                   [=](Count& cell) {
                     if (cell = 1; ++*runs == 2) std::abort();
                   },
                   other),
               Everything()),
      AllOf(HasSubstr(": undecided ("), HasSubstr("not deterministic")));
  munmap(runs, sizeof(int));
}

// Up to three steps a call: atomics of mixed sizes, a lock, allocation and
// coins.
struct Playground {
  Playground() = default;
  Playground(const Playground&) = delete;
  Playground& operator=(const Playground&) = delete;
  ~Playground() { delete block.load(); }

  int Play(std::uint64_t seed) {
    int seen = 0;
    for (int step = 1 + Random(seed).Below(3); step > 0; --step) {
      Random random(seed + 1000 * seen + step);
      seen = 5 * seen + Do(random.Below(8), random.Below(2));
    }
    return seen;
  }

  int Do(int kind, int half) {
    auto* const whole = reinterpret_cast<std::uint16_t*>(halves.data());
    if (kind == 0) return __atomic_load_n(&halves[half], __ATOMIC_SEQ_CST);
    if (kind == 1)
      return __atomic_add_fetch(&halves[half], 1, __ATOMIC_SEQ_CST);
    if (kind == 2)
      return __atomic_exchange_n(whole, 0x102, __ATOMIC_SEQ_CST) % 5;
    if (kind == 3)
      return std::unique_lock(mutex, std::try_to_lock).owns_lock() ? 1 : 0;
    if (kind == 4) return FlipCoin() ? 1 : 0;
    if (kind == 5) return delete block.exchange(nullptr), 0;
    int* const made = new int;
    const bool again = reinterpret_cast<std::uintptr_t>(made) == first;
    delete block.exchange(made);
    return again ? 1 : 0;
  }

  alignas(2) std::array<std::uint8_t, 2> halves{};
  std::mutex mutex;
  std::atomic<int*> block = new int;
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(block.load());
};

TEST_F(WorldTest, SleepSetsLoseNoOutcomeOfRandomPrograms) {
  for (std::uint64_t seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    // Any result of a write passes.
    const Target target = {
        .name = "playground", .model = "register", .fresh = [seed](int) {
          return [seed,
                  ground = std::make_shared<Playground>()](Worker& worker) {
            worker.Call("write", {0}, [&] {
              return ground->Play(Random(2 * seed + worker.process()).Next());
            });
          };
        }};
    ExpectReductionToLoseNothing(target, {.threads = 2, .operations = 1});
  }
}

// The format is a promise: every later release has to replay these files.
TEST_F(WorldTest, SchedulesOfVersion1Replay) {
#ifdef __clang__
  GTEST_SKIP()
      << "they are of GCC's code; for Clang, libstdc++ has other atomics";
#endif
  int files = 0;
  stored::ForEachSubject([&](const std::string& name, const auto& subject,
                             TestOptions options, const char* words) {
    ++files;
#if !defined(__x86_64__)
    // A mutex has another size here, and atomic::wait yields more often.
    if (name == "addresses" || name == "futex") return;
#endif
    options.replay = Concat(PLUMBLINE_STORED_SCHEDULES "/", name, ".jsonl");
    const std::string text =
        absl::StrJoin(absl::StrSplit(subject.Run(options).text,
                                     absl::ByAnyChar(" \n"), absl::SkipEmpty()),
                      " ");
    EXPECT_THAT(text, AllOf(Found(words), HasSubstr("replayed exactly")))
        << name;
  });
  EXPECT_EQ(
      files,
      std::distance(
          std::filesystem::directory_iterator(PLUMBLINE_STORED_SCHEDULES), {}));
}

TEST_F(WorldTest, GdbStepsThroughAReplayWithNoSetting) {
  const auto subject = Counting<Count>(IncrementInInstrumentedLibrary);
  const TestReport found =
      subject.Run({.seed = 1, .out = out_.path(), .strategy = "random"});
  if (std::getenv("PLUMBLINE_REPLAY") != nullptr)
    return;  // This is the one under gdb.
  const std::string command =
      Concat("PLUMBLINE_REPLAY=", found.saved,
             " gdb -nx -batch -ex 'break SharedIncrement' -ex run -ex next -ex "
             "backtrace"
             " -ex delete -ex continue --args ",
             std::filesystem::read_symlink("/proc/self/exe").string(),
             " --gtest_filter=*GdbSteps* >", out_.Path("gdb"), " 2>&1");
  const int status = std::system(command.c_str());
  const std::string output = ContentOf(out_.Path("gdb"));
  if (status != 0 && (output.find("not found") != std::string::npos ||
                      output.find("ptrace") != std::string::npos))
    GTEST_SKIP() << "gdb cannot run here: " << output;
  EXPECT_THAT(output,
              AllOf(ContainsRegex("#0 .*SharedIncrement.*test_support.h"),
                    HasSubstr("exited normally"), Not(HasSubstr("SIG"))));
}

}  // namespace
}  // namespace plumbline::internal
// NOLINTEND(concurrency-mt-unsafe)
