// Records a history from a program's own threads.
//
//   Recorder recorder("register", /*threads=*/2);
//   std::thread writer([&] {
//     recorder.log(0).Record("write", {7}, [&] { cell.store(7); });
//   });
//   recorder.log(1).Record("read", [&] { return cell.load(); });
//   writer.join();
//   History history = recorder.TakeHistory();
//
// Threads share nothing while they record, so the recorder neither slows one
// thread for another nor hides a race from ThreadSanitizer.

#ifndef PLUMBLINE_CORE_RECORDER_H_
#define PLUMBLINE_CORE_RECORDER_H_

#include <atomic>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/tape.h"
#include "plumbline/core/clock.h"
#include "plumbline/core/history.h"
#include "plumbline/core/value.h"

namespace plumbline {
namespace internal {
class LogReader;
}  // namespace internal

// Takes no arguments, and returns nothing or something that makes a Value.
template <typename F>
concept Recordable = std::invocable<F> &&
                     (std::is_void_v<std::invoke_result_t<F>> ||
                      std::constructible_from<Value, std::invoke_result_t<F>&>);

// The operations of one process. One thread at a time may use it.
class alignas(internal::kFalseSharingRange) ThreadLog {
 public:
  // Runs `body` between two stamps and returns what it returns. Between the
  // stamps the log takes no lock, allocates nothing and writes only its own
  // memory. If `body` throws, the call stays pending. `body` must not record
  // on the same log.
  template <Recordable Body>
  auto Record(std::string_view name, std::span<const Value> args, Body&& body) {
    Entry& entry = Begin(name, args);
    if constexpr (std::is_void_v<std::invoke_result_t<Body>>) {
      std::forward<Body>(body)();
      entry.ret = last_return_ = clock_.ReturnStamp();
    } else {
      auto result = std::forward<Body>(body)();
      const Stamp ret = clock_.ReturnStamp();
      entry.result = Value(result);
      std::atomic_signal_fence(std::memory_order_release);  // For LogReader.
      entry.ret = last_return_ = ret;
      return result;
    }
  }

  template <Recordable Body>
  auto Record(std::string_view name, std::initializer_list<Value> args,
              Body&& body) {
    return Record(name, std::span(args.begin(), args.size()),
                  std::forward<Body>(body));
  }

  template <Recordable Body>
  auto Record(std::string_view name, Body&& body) {
    return Record(name, {}, std::forward<Body>(body));
  }

  // Notes `text` at this moment, for the timeline page. It may be inside a
  // call.
  void Annotate(std::string text) {
    notes_.emplace_back(clock_.Read(), std::move(text));
  }

 private:
  friend class Recorder;
  friend class internal::LogReader;

  static constexpr Stamp kNever = std::numeric_limits<Stamp>::min();

  struct Entry {
    Entry(std::uint32_t name, std::uint32_t args)
        : name_index(name), arg_count(args) {}

    std::uint32_t name_index;
    std::uint32_t arg_count;
    Stamp call = kNever;
    Stamp ret = kNever;
    Value result;
  };

  explicit ThreadLog(Clock clock) : clock_(clock) {}

  // Inlined, a literal name is compared without a call.
  [[gnu::always_inline]] Entry& Begin(std::string_view name,
                                      std::span<const Value> args) {
    std::uint32_t index = 0;
    while (index < names_.size() && name != names_[index]) ++index;
    if (index == names_.size()) names_.emplace_back(name);
    for (const Value& arg : args) args_.Push(arg);
    Entry& entry =
        entries_.Push(index, static_cast<std::uint32_t>(args.size()));
    // Clock::CallStamp, with the checking and storing ahead of its last fence.
    // Equal stamps would make two calls of this thread concurrent.
    const Stamp last_return = last_return_;
    do {
      entry.call = clock_.Read();
    } while (entry.call <= last_return);
    internal::InstructionFence();
    return entry;
  }

  // Moves the oldest call into `history`.
  void MoveOldest(int process, History& history);

  Clock clock_;
  Stamp last_return_ = kNever;
  internal::Tape<Entry> entries_;
  internal::Tape<Value> args_;
  std::vector<std::string> names_;
  std::vector<std::pair<Stamp, std::string>> notes_;
};

class Recorder {
 public:
  // `model` and the clock's name go into the history's header.
  Recorder(std::string_view model, int threads, Clock clock = Clock::Best());

  // The log of process `thread`, counted from 0. Throws std::out_of_range.
  ThreadLog& log(int thread) { return *logs_.at(thread); }

  // Empties the logs into one history, in order of call. Every thread must
  // have stopped recording, and been joined or otherwise waited for.
  History TakeHistory();

 private:
  std::string model_;
  Clock clock_;
  std::vector<std::unique_ptr<ThreadLog>> logs_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_RECORDER_H_
