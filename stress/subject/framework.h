// What the headers for GoogleTest, Catch2 and doctest have in common.

#ifndef PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_
#define PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_

#include <cstdint>
#include <string>

#include "plumbline/checkers/check.h"
#include "plumbline/stress/subject/run.h"

namespace plumbline::internal {

enum class Framework : std::uint8_t { kGoogleTest, kCatch2, kDoctest };

struct RunningTest {
  std::string name{};  // Empty if none is running.
  std::string suite{};
  std::int64_t start = 0;  // Tells apart the repetitions of one test.
};

// What fails in a worker process would otherwise stay there. While one of these
// lives, its framework's failures go to FailAnAssertion.
class Watcher {
 public:
  Watcher() = default;
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  virtual ~Watcher();
};

// Each header calls it at start-up. What `watch` makes, the caller deletes.
bool AddFramework(Framework framework, Watcher* (*watch)(),
                  void (*find_test)(RunningTest& test)) noexcept;

// Whether the program is linked with it, but has not included its header.
bool IsUnwatched(Framework framework);

// The test that is running in any framework, and which that is.
RunningTest FindRunningTest(Framework* framework = nullptr);

// For a framework's own work on a thread under test. From a change of 1 to one
// of -1, no plain access is a race and no allocation a step. Returns whether
// the thread is under test.
bool ChangeHush(int change);

// What to print besides an assertion's own text. It is often empty.
std::string NotesOn(const TestReport& report);
void PrintNotes(const TestReport& report);

// Gives `record` the seed, and of a failure the command and the files.
void ListProperties(const TestReport& report,
                    void (*record)(const std::string& key,
                                   const std::string& value));

void Print(const std::string& text);
// Whether a framework has turned what is printed into a string of its own.
bool PrintingIsCaptured();

// A history, checked for a matcher. Both arguments must outlive it.
class HistoryMatch {
 public:
  HistoryMatch(const History& history, const CheckOptions& options);
  ~HistoryMatch();

  // Set if there is no verdict. That must fail the test by itself, or the
  // matcher's negation would pass on it.
  const std::string& trouble() const { return trouble_; }
  bool matches() const { return result_.verdict == Verdict::kLinearizable; }
  // The same, but it throws any trouble as a std::runtime_error.
  bool MatchesOrThrow() const;

  // Of one that does not match. It is saved, with its page.
  std::string Explain() const;

 private:
  const History& history_;
  const CheckOptions& options_;
  CheckResult result_;
  std::string trouble_;
};

// "linearizable".
std::string ConditionOf(const CheckOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_
