// Reads a ThreadLog as it stands, for when its thread has been stopped at an
// arbitrary point. It changes and allocates nothing.

#ifndef PLUMBLINE_CORE_LOG_READER_H_
#define PLUMBLINE_CORE_LOG_READER_H_

#include <cstddef>
#include <optional>
#include <string_view>

#include "plumbline/core/recorder.h"

namespace plumbline::internal {

struct LoggedCall {
  const Value& Arg(std::size_t index) const {
    return tape != nullptr ? (*tape)[first_arg + index] : args[index];
  }

  std::string_view name;
  Stamp call = 0;
  std::optional<Stamp> ret;
  const Value* result = nullptr;
  std::size_t arg_count = 0;
  // The arguments are in a row, or else on a tape.
  const Value* args = nullptr;
  const Tape<Value>* tape = nullptr;
  std::size_t first_arg = 0;
};

struct LoggedReturn {
  std::size_t index;  // Of its call in the log.
  Stamp call;
  Stamp ret;
  const Value* result;
};

class LogReader {
 public:
  explicit LogReader(const ThreadLog& log) : log_(log) {}

  // The oldest first; nothing at the end.
  std::optional<LoggedCall> Next() {
    if (next_ == log_.entries_.size()) return std::nullopt;
    const ThreadLog::Entry& entry = log_.entries_[next_++];
    if (entry.call == ThreadLog::kNever) return std::nullopt;
    LoggedCall call = {log_.names_[entry.name_index],
                       entry.call,
                       entry.ret,
                       &entry.result,
                       entry.arg_count,
                       nullptr,
                       &log_.args_,
                       next_arg_};
    if (entry.ret == ThreadLog::kNever) call.ret.reset();
    next_arg_ += entry.arg_count;
    return call;
  }

  bool EndsInAnOpenCall() const {
    return !log_.entries_.empty() &&
           log_.entries_[log_.entries_.size() - 1].ret == ThreadLog::kNever;
  }

  // Of the newest call, if that has returned.
  std::optional<LoggedReturn> LastReturn() const {
    if (log_.entries_.empty() || EndsInAnOpenCall()) return std::nullopt;
    const std::size_t index = log_.entries_.size() - 1;
    const ThreadLog::Entry& entry = log_.entries_[index];
    return LoggedReturn{index, entry.call, entry.ret, &entry.result};
  }

 private:
  const ThreadLog& log_;
  std::size_t next_ = 0;
  std::size_t next_arg_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_LOG_READER_H_
