// Where the code under test lives. The scheduler is the same for all code; a
// host makes the object, runs the threads' work, and passes on their events.
//
// RegisterHost is for code on Plumbline's registers, and runtime/world.h for
// code that the compiler has instrumented.

#ifndef PLUMBLINE_STRESS_EXPLORE_HOST_H_
#define PLUMBLINE_STRESS_EXPLORE_HOST_H_

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "plumbline/core/access.h"
#include "plumbline/stress/explore/coverage.h"
#include "plumbline/stress/explore/orders.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

class CallEdges;
class Execution;
class Namer;
struct LegLog;

inline constexpr int kMostInstrumentedThreads = 64;

// What is to be explored, and under which conditions.
struct Venue {
  const Target& target;
  CheckOptions check{};  // With the target's model.
  int threads = 1;       // The most that make calls in a schedule.

  // Whether it runs in worker processes, and in how many at most.
  bool isolated = false;
  int workers = 1;
  // A step that takes longer never ends.
  std::chrono::duration<double> hang_timeout = std::chrono::seconds(10);

  // The rest is for instrumented code.
  bool instrumented = false;
  bool races = true;
  std::string suppressions{};  // A file's path.
  // Of new schedules. If they are weak, a strategy may take any liberty, though
  // it may also run schedules that are not weak.
  Rules rules{};
  bool runs_a_body = false;  // Of RunSchedules, on thread 0.
  // Whether the process has other threads, which its workers will lack.
  bool has_other_threads = false;
  bool proves = false;                 // Whether Host::bounds will be read.
  std::optional<OrderSites> orders{};  // See Host::orders.
  // Whether a replay unwinds the threads' stacks, for their variables' names.
  bool names_locals = true;
};

// The object has failed in a way that no call shows.
struct Fault {
  enum class Kind : std::uint8_t {
    kOther,
    kRace,
    kInvariant,  // Or an assertion.
    kCrash,
    kStuck,   // In one step, for the hang timeout.
    kDeath,   // Of the worker.
    kNoRoom,  // For another thread; see Rules::spare_threads.
  };

  std::string reason;
  Kind kind = Kind::kOther;
  bool certain = true;  // If not, the verdict is undecided.
};

// What stopped the code under test in the middle of a step.
struct Mishap {
  enum class Kind : std::uint8_t { kSignal, kExit, kStuck };

  Kind kind;
  int signal = 0;
  siginfo_t* info = nullptr;
  void* context = nullptr;  // A ucontext_t.
};

// The signs of life of one worker, which outlast it.
struct alignas(128) Pulse {
  std::atomic<std::uint64_t> task = 0;   // For the job to set.
  std::atomic<std::uint64_t> beats = 0;  // About one a step.
  std::atomic<bool> under_test = false;
  std::atomic<bool> stop = false;  // To the worker.
};

struct WrongGuess {};

// What a failure rests on that code which is not instrumented might rule out.
struct Doubts {
  bool any() const { return race || lag; }

  bool race = false;
  bool lag = false;
};

class Host {
 public:
  // Besides the threads, which count from 0.
  static constexpr int kScheduler = -1;
  static constexpr int kMaker = -2;
  static constexpr int kDestroyer = -3;

  Host(const Venue& where, Pulse& signs)
      : venue(where), pulse(signs), orders(where.orders) {}
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  // Empty if any will do. The maker and the destroyer share one.
  virtual std::span<char> StackOf(int /*who*/) { return {}; }

  // Before each schedule, with nothing of the last one running.
  virtual void Prepare(Execution& execution) = 0;
  // Just before each switch of stacks.
  virtual void Enter(int who) = 0;

  // Each runs on its own stack.
  virtual void MakeObject(int threads) = 0;
  virtual void RunThread(int thread, std::uint64_t operations) = 0;
  virtual void DestroyObject() = 0;
  // Lets go of an object that it is not safe to destroy.
  virtual void LeakObject() = 0;

  // For the checks: what `job` allocates need last only until the next Prepare.
  virtual void RunBriefly(absl::FunctionRef<void()> job) { job(); }

  // In a signal handler. True if the signal was the host's own, and is dealt
  // with.
  virtual bool Absorb(const Mishap& /*mishap*/) { return false; }
  virtual Fault Describe(const Mishap& mishap, int who);

  // From the next Prepare on, takes any code that is not instrumented for a
  // lock around itself, and lists it in `unseen`. It is slow.
  virtual void WatchUnseenCode(Doubts /*doubts*/) {}

  // Where the schedules so far have run atomic instructions that it cannot see,
  // in order. An access puts any result in doubt. A fence only forbids
  // executions, and so puts only a failure in doubt.
  virtual std::vector<std::string> HiddenAtomicsRun(bool /*with_fences*/) {
    return {};
  }

  // How long one step may take. If a thread may be spinning on such an atomic,
  // waiting longer would decide nothing.
  std::chrono::duration<double> StepTimeout() const;

  // Whether a thread from before the run could be watching that cell.
  virtual bool IsFromBeforeTheRun(const Access& /*access*/) const {
    return false;
  }

  // Null where cells have only the names of their types.
  virtual Namer* namer() { return nullptr; }

  // Of a schedule under weak memory that was `timeless`.
  virtual CallEdges* call_edges() { return nullptr; }
  // The same for one place in the code in every worker, as an Access::site is
  // not.
  virtual std::uint64_t DigestOfSite(std::uint32_t site) { return site; }

  // Of all the schedules that it has run.
  virtual Coverage Covered() { return {}; }

  void NoteBound(std::string_view bound) {
    if (!bounds.contains(bound)) bounds.emplace(bound);
  }
  void NoteProviso(std::string_view sentence) {
    if (!provisos.contains(sentence)) provisos.emplace(sentence);
  }

  const Venue& venue;
  Pulse& pulse;

  // Work that takes no step, in the time of one plain access.
  std::uint64_t work = 0;
  // What it has left unexplored so far; see ExploreReport::bounds.
  std::set<std::string, std::less<>> bounds;
  std::set<std::string, std::less<>> provisos;
  std::set<std::string> unseen;
  // Each source line that it has named, as "/src/ring.h:20".
  std::set<std::string> places;
  std::atomic<bool> may_spin_unseen = false;  // See StepTimeout.
  // Whether it may skip work on a guess. Where one proves wrong it throws
  // WrongGuess, and guesses so no more; all that ran before was still right.
  bool may_guess = false;
  // Whether faults give source lines, which takes time.
  bool names_places = false;

  // If set, it runs these with what is added to them, and appends those that it
  // meets. That takes time.
  std::optional<OrderSites> orders;

  // These two are for a complete search, and hold from the next Prepare on. If
  // it is timeless, a return makes nothing visible.
  bool timeless = false;
  LegLog* legs = nullptr;

  // The one that is running, if any.
  Execution* execution = nullptr;
};

// "thread 1", "the constructor".
std::string NameOfActor(int who);

// Makes `result` undecided, and says why, unless there are no `places`. They
// are from Host::HiddenAtomicsRun. Returns whether it did.
bool DoubtForHiddenAtomics(std::span<const std::string> places,
                           CheckResult& result);

// Runs `job` with a host for instrumented code; in a worker it then ends the
// process. Set at start-up in a program built with plumbline_instrument.
using HostFunction = void (*)(const Venue& venue, Pulse& pulse,
                              absl::FunctionRef<void(Host&)> job);
inline constinit HostFunction host_instrumented_code = nullptr;

// Set with that. It does once what each worker would otherwise have to.
using SurveyFunction = void (*)();
inline constinit SurveyFunction survey_instrumented_code = nullptr;

// Set with that. On a thread under test it ends the schedule as a violation,
// whose reason is the thread's name, `verb`, the place and `detail`. On any
// other it returns. With no `file`, the place is left out.
using FailFunction = void (*)(const char* verb, const char* file, int line,
                              const char* detail);
inline constinit FailFunction fail_under_test = nullptr;

// Set with that too; see ChangeHush in subject/framework.h.
using HushFunction = bool (*)(int change);
inline constinit HushFunction hush_under_test = nullptr;

// Set by a test framework's header. While its result lives, an assertion that
// fails goes to fail_under_test.
using WatchFunction = std::shared_ptr<void> (*)();
inline constinit WatchFunction watch_assertions = nullptr;

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_HOST_H_
