// The audit of memory orders.

#include <atomic>
#include <fstream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "plumbline/stress/runtime/testing/fixture.h"

namespace plumbline::internal {
namespace {

class AuditTest : public UnmodifiedTest {
 protected:
  TestReport Audited(const std::function<void()>& body,
                     const char* strategy = "exhaustive") {
    return RunSchedules(body, {.seed = 1,
                               .out = out_.path(),
                               .strategy = strategy,
                               .schedules = 2000,
                               .audit = true});
  }

  // A site's lines: its finding, and then its trials.
  static auto Finds(const char* site, int line, const char* finding,
                    const std::vector<std::string>& trials) {
    std::string pattern =
        Concat(site, " at audit_test.cc:", line, ": ", finding, "\n");
    for (const std::string& trial : trials) {
      pattern += Concat("    As ", trial, "[^\n]*\n");
      if (trial.find("fails") != std::string::npos)
        pattern += "      The schedule is saved as [^\n]*\n";
    }
    return ContainsRegex(pattern + " ? ?[^ ]");
  }

  static constexpr const char* kNotNeeded =
      "not needed by the scenarios searched";
};

constexpr int kLineOfPassing = __LINE__;
void PassAMessage() {
  int message = 0;
  std::atomic<bool> sent = false;
  std::atomic<int> visits = 0;
  std::thread sender([&] {
    message = 1;
    sent.store(true);
    visits.fetch_add(1, std::memory_order_acq_rel);
  });
  EXPECT_TRUE(!sent.load(std::memory_order_acquire) || message == 1);
  visits.fetch_add(1, std::memory_order_relaxed);
  sender.join();
}

TEST_F(AuditTest, ItFindsTheLeastOrderOfEachSite) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    const TestReport report = Audited(PassAMessage, strategy);
    EXPECT_TRUE(report.passed()) << report.text;
    EXPECT_THAT(report.text, HasSubstr(report.audit));
    EXPECT_THAT(
        report.audit,
        AllOf(Finds("seq_cst on the store", kLineOfPassing + 7, kNotNeeded,
                    {"relaxed it fails: data race", "release it passes"}),
              Finds("acq_rel on the read-modify-write", kLineOfPassing + 8,
                    kNotNeeded, {"relaxed it passes"}),
              Finds("acquire on the load", kLineOfPassing + 10, "needed",
                    {"relaxed it fails: data race"}),
              Not(HasSubstr(Concat(".cc:", kLineOfPassing + 11, ":")))));
  }
}

constexpr int kLineOfBuffering = __LINE__;
template <std::memory_order kOrder>
bool RaiseAndLook(std::atomic<bool>& mine, const std::atomic<bool>& other) {
  mine.store(true, kOrder);
  if constexpr (kOrder != std::memory_order_seq_cst) {
    std::atomic_thread_fence(std::memory_order_seq_cst);
  }
  return other.load(kOrder);
}

template <std::memory_order kOrder>
void BufferStores() {
  std::atomic<bool> left = false;
  std::atomic<bool> right = false;
  bool saw_right = false;
  std::thread other([&] { saw_right = RaiseAndLook<kOrder>(left, right); });
  const bool saw_left = RaiseAndLook<kOrder>(right, left);
  other.join();
  if (!saw_left && !saw_right) throw std::logic_error("both");
}

// Code that is all seq_cst is otherwise run as mere interleavings.
TEST_F(AuditTest, ItShowsWhereSeqCstIsNeeded) {
  for (const char* strategy : {"random", "exhaustive"}) {
    EXPECT_THAT(
        Audited(BufferStores<std::memory_order_seq_cst>, strategy).audit,
        AllOf(Finds("seq_cst on the store", kLineOfBuffering + 3, "needed",
                    {"relaxed it fails", "release it fails"}),
              Finds("seq_cst on the load", kLineOfBuffering + 7, "needed",
                    {"relaxed it fails", "acquire it fails"})));
    EXPECT_THAT(
        Audited(BufferStores<std::memory_order_relaxed>, strategy).audit,
        Finds("seq_cst on the fence", kLineOfBuffering + 5, "needed",
              {"relaxed it fails", "acquire it fails", "release it fails",
               "acq_rel it fails"}));
  }
}

constexpr int kLineOfClaiming = __LINE__;
void ClaimOrRead() {
  int message = 0;
  std::atomic<int> state = 0;
  std::thread sender([&] {
    message = 1;
    state.store(2, std::memory_order_release);
  });
  int seen = 0;
  if (!state.compare_exchange_strong(seen, 1, std::memory_order_acquire)) {
    EXPECT_EQ(message, 1);
  }
  sender.join();
}

TEST_F(AuditTest, ACompareExchangeHasTwoOrders) {
  EXPECT_THAT(
      Audited(ClaimOrRead).audit,
      AllOf(Finds("acquire on the compare-exchange", kLineOfClaiming + 9,
                  kNotNeeded,
                  {"relaxed, with its failure order unchanged, it passes "
                   "[0-9]+ schedules, a complete search"}),
            Finds("acquire on the failure order of the compare-exchange",
                  kLineOfClaiming + 9, "needed", {"relaxed it fails"})));
}

TEST_F(AuditTest, EachFailureReplaysWithItsWeakerOrder) {
  const std::function<void()> body = BufferStores<std::memory_order_seq_cst>;
  const std::string audit = Audited(body).audit;
  std::vector<std::string> paths;
  for (const absl::string_view line : absl::StrSplit(audit, '\n')) {
    const std::vector<std::string> parts = absl::StrSplit(line, "saved as ");
    if (parts.size() == 2) paths.push_back(parts[1]);
  }
  ASSERT_EQ(paths.size(), 4);
  for (const std::string& path : paths) {
    EXPECT_THAT(
        RunSchedules(body, {.replay = path}).text,
        AllOf(HasSubstr("violation (replayed exactly)"), HasSubstr("STALE"),
              HasSubstr("This is from an audit: it runs the ")));
  }

  std::string text = ContentOf(paths[0]);
  const std::string order = R"("store","relaxed")";
  text.replace(text.find(order), order.size(), R"("store","lax")");
  std::ofstream(paths[0]) << text;
  EXPECT_THAT(RunSchedules(body, {.replay = paths[0]}).text,
              HasSubstr("the header's weakened must be like"));
}

TEST_F(AuditTest, AFailureGetsItsFixAndNoAudit) {
  const TestReport report = Audited([] {
    int message = 0;
    std::atomic<bool> sent = false;
    std::thread sender([&] {
      message = 1;
      sent.store(true, std::memory_order_relaxed);
    });
    EXPECT_TRUE(!sent.load() || message == 1);
    sender.join();
  });
  EXPECT_THAT(report.text, AllOf(Found("data race"), HasSubstr("is release")));
  EXPECT_EQ(report.audit, "");
}

TEST_F(AuditTest, AScheduleWhoseLineHasMovedDoesNotPass) {
  const std::string audit = Audited(PassAMessage).audit;
  const std::size_t start = audit.find(out_.path());
  const std::string path = audit.substr(start, audit.find('\n', start) - start);
  std::string text = ContentOf(path);
  const std::string key = R"("weakened":[")";
  text.insert(text.find(key) + key.size(), "old_");
  std::ofstream(path) << text;
  EXPECT_THAT(RunSchedules(PassAMessage, {.replay = path}).text,
              HasSubstr("it never comes to the store at old_audit_test.cc"));
}

TEST_F(AuditTest, ASearchThatIsCutShortClearsNoOrder) {
  const TestReport report = RunSchedules(
      BufferStores<std::memory_order_seq_cst>, {.out = out_.path(),
                                                .strategy = "exhaustive",
                                                .schedules = 2,
                                                .audit = true});
  EXPECT_THAT(report.audit,
              AllOf(HasSubstr(": undecided"), Not(HasSubstr(": not needed"))));
}

// The test's one schedule often misses the lost update, and a trial may not.
TEST_F(AuditTest, AFaultThatOnlyATrialMeetsFailsTheTest) {
  const auto lose_an_update = [] {
    std::atomic<int> count = 0;
    const auto add = [&count] { count = count + 1; };
    std::thread other(add);
    add();
    other.join();
    EXPECT_EQ(count, 2);
  };
  int met_by_a_trial = 0;
  for (std::uint64_t seed = 1; seed <= 200 && met_by_a_trial == 0; ++seed) {
    TestOptions options = {
        .seed = seed, .out = out_.path(), .shrink = false, .schedules = 20};
    if (!RunSchedules(lose_an_update, options).passed()) continue;
    options.audit = true;
    const TestReport report = RunSchedules(lose_an_update, options);
    if (report.passed()) continue;
    ++met_by_a_trial;
    EXPECT_THAT(RunSchedules(lose_an_update, {.replay = report.saved}).text,
                AllOf(HasSubstr("violation (replayed exactly)"),
                      Not(HasSubstr("from an audit"))));
  }
  EXPECT_EQ(met_by_a_trial, 1);
}

TEST_F(AuditTest, ItSaysWhereNoOrderCouldMatter) {
  const auto counter =
      Counting<std::atomic<int>>([](std::atomic<int>& next) { return next++; });
  const auto skipped = AllOf(Passed(), HasSubstr("Not audited: that needs"));
  EXPECT_THAT(counter.Run({.operations = 100, .audit = true}).text, skipped);
  EXPECT_THAT(Explored(counter, {.memory = "sequential", .audit = true}),
              skipped);
  EXPECT_THAT(Explored(counter, {.races = false, .audit = true}), skipped);
  EXPECT_THAT(Explored(counter, {.audit = true}),
              AllOf(Passed(), HasSubstr("seq_cst on the read-modify-write")));
  EXPECT_THAT(Audited([] { std::thread([] {}).join(); }).audit,
              HasSubstr("No order to audit"));
}

}  // namespace
}  // namespace plumbline::internal
