// Ends a round in which calls rightly wait, with further calls that are checked
// like the rest.
//
// A worker that has made its own calls stays. Once all others are in calls that
// the model says must wait, it makes one that need not. It never does so for a
// call that could go on, since that would hide a lost wake-up.
//
// Each worker publishes its calls in a list of its own. Only those that stay
// read the lists, so the others gain no edge that would hide a race.

#ifndef PLUMBLINE_STRESS_THREADS_WAITING_ROOM_H_
#define PLUMBLINE_STRESS_THREADS_WAITING_ROOM_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "plumbline/checkers/check.h"
#include "plumbline/core/base/cores.h"
#include "plumbline/core/recorder.h"

namespace plumbline::internal {

class WaitingRoom {
 public:
  // `check` must outlive it.
  WaitingRoom(int workers, Value::Object header, const CheckOptions& check);

  // While no worker runs.
  void BeginRound();

  // While it is true, the workers may stand still with no fault of the object.
  bool is_checking() const {
    return checks_.load(std::memory_order_relaxed) > 0;
  }

  // The rest is for that worker's own thread.
  void NoteCall(int worker, std::string_view name, std::span<const Value> args);
  void NoteReturn(int worker, const ThreadLog& log);
  // It has made its own calls.
  void Leave(int worker, bool has_role = true);

  // Leaves, and returns true when the worker should offer a call; or false once
  // all have left, or `stop` says so. One with no role can offer only what all
  // can, and mostly leaves that to the last worker.
  bool AwaitNeed(int worker, bool has_role, absl::FunctionRef<bool()> stop);
  // False for an offer that would wait too, or is the twin of a waiting call.
  bool Admits(int worker, std::string_view name, std::span<const Value> args);

 private:
  struct Note {
    enum class Kind : std::uint8_t { kCall, kReturn, kLeft, kBack };

    Kind kind;
    const Note* earlier = nullptr;
    bool has_role = false;  // Of one that has left.
    // Of a call. Its return is the next note, and has the rest.
    bool may_wait = false;
    std::string name{};
    std::vector<Value> args{};
    Stamp call = 0;
    Stamp ret = 0;
    Value result{};
  };
  // The latest note of each worker.
  using Sight = std::vector<const Note*>;

  struct alignas(kFalseSharingRange) Seat {
    std::atomic<const Note*> latest = nullptr;
    // Only its own worker uses these.
    std::deque<Note> notes;
    History stuck;  // As it was when the worker came back.
    int offers_left = 0;
    // Whether another worker could release this one, should it have to wait.
    bool has_a_stand_in = false;
    std::vector<std::pair<std::string, std::vector<Value>>> refused;
    Sight waiters;  // The calls that it last came back for, and how often.
    int visits = 0;
  };

  void Publish(int worker, Note note);
  bool IsAt(int worker, Note::Kind kind) const;
  // Empty unless each worker has left, or is in a call that may wait.
  Sight Look() const;
  History HistoryAt(const Sight& sight) const;
  Verdict Ask(const History& stuck);
  bool ComeBack(int worker, const Sight& sight);

  const Value::Object header_;
  const CheckOptions& check_;
  std::vector<Seat> seats_;
  std::atomic<int> present_ = 0;
  std::atomic<int> checks_ = 0;
  std::mutex mutex_;
  std::condition_variable emptied_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_WAITING_ROOM_H_
