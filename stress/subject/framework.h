// What the headers for GoogleTest, Catch2 and doctest have in common.

#ifndef PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_
#define PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_

#include <cstdint>
#include <functional>
#include <string>

#include "plumbline/stress/subject/options.h"

namespace plumbline {

struct TestReport;

namespace internal {

struct Plan;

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

// On a thread under test, it ends the schedule as a violation.
void FailAnAssertion(const char* file, int line, const char* message);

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

// Takes the seed, and of a failure the command and the files.
using RecordProperty = void (*)(bool passed, const char* key,
                                const std::string& value);

// A TestReport, for a header that can do without the rest.
struct TestEnding {
  bool passed = false;
  std::string text{};
};

// These run it, print the notes and record the properties.
TestEnding RunAndPublish(const Plan& plan, const TestOptions& options,
                         RecordProperty record);
TestEnding RunAndPublish(const std::function<void()>& body,
                         const TestOptions& options, RecordProperty record);

void Print(const std::string& text);
// Whether a framework has turned what is printed into a string of its own.
bool PrintingIsCaptured();

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_FRAMEWORK_H_
