// What an isolated run has done so far, in memory that its parent shares. It is
// always up to date, since SIGKILL and _exit give no time to save anything.
//
// A worker copies each call here between calls, outside the stamps. Workers
// share nothing as they do so, and so hide no race from ThreadSanitizer.

#ifndef PLUMBLINE_STRESS_THREADS_JOURNAL_H_
#define PLUMBLINE_STRESS_THREADS_JOURNAL_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "plumbline/checkers/wire.h"
#include "plumbline/core/base/cores.h"
#include "plumbline/core/recorder.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/threads/black_box.h"

namespace plumbline::internal {

class Journal {
 public:
  // The parent may read the atomics at any time, and the rest at the end.
  struct State {
    std::atomic<std::uint64_t> looks = 0;  // Of the child's watching thread.
    std::atomic<bool> stop = false;        // The parent's StopRequested.

    std::atomic<bool> started = false;  // Whether the workers exist.
    std::atomic<RunPhase> phase = RunPhase::kRound;
    std::atomic<std::uint64_t> round = 0;
    // As in StressReport.
    std::uint64_t rounds = 0;
    std::uint64_t operations = 0;
    std::uint64_t overlapping = 0;

    // What NoteHalt left, if `cause_size` is not 0.
    absl::StatusCode code = absl::StatusCode::kOk;
    bool hangs = false;
    std::size_t cause_size = 0;
    std::array<char, 1 << 14> cause;
  };

  // Throws std::bad_alloc.
  Journal(int threads, Clock clock);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  State& state() const;

  void Enter(RunPhase phase, const StressReport& so_far);

  // For the child's watching thread: shows that it lives, and takes over a
  // request to stop.
  void KeepInTouch();

  // Forgets the last round's calls.
  void BeginRound(std::uint64_t number);

  // A worker calls the first just before each call, and the second soon after.
  void NoteCall(int process, std::string_view name,
                std::span<const Value> args);
  void NoteReturn(int process, const ThreadLog& log);

  // These two are for when the workers are halted. They allocate nothing,
  // unless a text is very long. An `error` stands in for the cause.
  void NoteHalt(absl::FunctionRef<void(std::string&)> append_cause, bool hangs,
                const absl::Status& error);
  void NoteLastReturns(Recorder& recorder);

  // Once the child has ended: the round, with the calls in flight pending. One
  // that outgrew the journal is cut off at that time.
  History Recover(const Value::Object& header) const;

 private:
  struct Lane;

  // What only a lane's writer needs.
  struct alignas(kFalseSharingRange) Pen {
    WireWriter record;
    std::size_t used = 0;
  };

  Lane& lane(int index) const;
  void WriteReturn(int index, int process, const ThreadLog& log);
  void Commit(int index);

  // Each has a lane, and one more is for NoteLastReturns.
  const int threads_;
  const Clock clock_;
  const std::size_t lane_bytes_;
  std::vector<Pen> pens_;
  std::string cause_;
  char* memory_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_JOURNAL_H_
