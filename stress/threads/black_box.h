// What a run had recorded when its workers were halted.

#ifndef PLUMBLINE_STRESS_THREADS_BLACK_BOX_H_
#define PLUMBLINE_STRESS_THREADS_BLACK_BOX_H_

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "plumbline/core/log_reader.h"
#include "plumbline/core/recorder.h"

namespace plumbline::internal {

// What a run is doing, which tells where its calls are and who is to blame.
enum class RunPhase : std::uint8_t {
  kRound,       // From the object's making on. The calls are in the logs.
  kCollecting,  // They are on their way into the history.
  kChecking,
  kJudging,     // The invariants.
  kDestroying,  // The object.
  kLeaving,     // The threads end, and destroy what they have kept.
};

constexpr bool RunsTheObject(RunPhase phase) {
  return phase != RunPhase::kCollecting && phase != RunPhase::kChecking;
}
constexpr bool RunsADestructor(RunPhase phase) {
  return phase == RunPhase::kDestroying || phase == RunPhase::kLeaving;
}

// Adds the phase and the calls in flight to the reason for a run's end.
void AppendCircumstances(RunPhase phase, const History& history,
                         std::string& reason);

using CallVisitor =
    absl::FunctionRef<void(std::int64_t process, const LoggedCall& call)>;

class BlackBox {
 public:
  // `header` and `collected` are the run's own, and change as it goes on.
  // `folder` is for SaveAndTell.
  BlackBox(Recorder& recorder, int threads, const Value::Object& header,
           const History& collected, const std::string& folder);

  // Relaxed, so that it orders nothing in ThreadSanitizer's eyes.
  void Enter(RunPhase phase) { phase_.store(phase, std::memory_order_relaxed); }
  RunPhase phase() const { return phase_.load(std::memory_order_relaxed); }

  // With the calls in flight pending.
  History Recover() const;

  // The rest allocates nothing, unless a call is longer than a megabyte.

  void AppendCircumstances(std::string& reason) const;

  // The last resort: saves the history, and reports on standard error.
  void SaveAndTell(absl::FunctionRef<void(std::string& reason)> append_cause);

 private:
  void ForEachCall(CallVisitor visit) const;
  bool Save();

  Recorder& recorder_;
  const int threads_;
  const Value::Object& header_;
  const History& collected_;
  std::atomic<RunPhase> phase_ = RunPhase::kRound;

  // With room reserved.
  std::string folder_;
  std::string path_;
  std::string reason_;
  std::string line_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_BLACK_BOX_H_
