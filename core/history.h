// What was called, by whom and when, and what it returned.
//
//   History history("register");
//   history.Add(/*process=*/0, "write", {7}, /*call=*/10).Complete(25);
//   history.Add(1, "read", {}, 12).Complete(20, 7);
//   history.Add(1, "write", {8}, 30);  // Never returned.

#ifndef PLUMBLINE_CORE_HISTORY_H_
#define PLUMBLINE_CORE_HISTORY_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iosfwd>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plumbline/core/value.h"

namespace plumbline {

// A point in time. Only the order of stamps matters.
using Stamp = std::int64_t;

// One call. Its name and arguments are kept by its History.
//
// The interval is closed: A precedes B exactly when A.ret < B.call, so equal
// stamps are concurrent. That keeps precedence an interval order, which the
// Clan criterion and partitioning both need.
class Operation {
 public:
  void Complete(Stamp return_stamp, Value returned = {}) {
    ret = return_stamp;
    result = std::move(returned);
    pending = false;
  }

  // Makes it pending again.
  void Forget() {
    Complete(std::numeric_limits<Stamp>::max());
    pending = true;
  }

  bool Precedes(const Operation& other) const { return ret < other.call; }

  // The place of its name in History::names().
  std::size_t name_index() const { return name_index_; }

  std::int64_t process = 0;
  Stamp call = 0;
  Stamp ret = std::numeric_limits<Stamp>::max();
  Value result;
  std::uint32_t line = 0;  // In the file that it came from, else 0.
  // A pending call may take effect at any later time, with any result, or
  // never.
  bool pending = true;

 private:
  friend class History;

  std::uint16_t name_index_ = 0;
  std::uint32_t first_arg_ = 0;
  std::uint32_t arg_count_ = 0;
};

// Operations in any order, under a header.
class History {
 public:
  static constexpr std::size_t kMaxNames = 1024;

  History() = default;
  explicit History(std::string_view model) { header_["model"] = model; }

  // Appends a pending call; the reference lasts until the next Add. Throws
  // std::length_error beyond kMaxNames different names, or 4 billion operations
  // or arguments.
  Operation& Add(std::int64_t process, std::string_view name,
                 std::span<const Value> args, Stamp call);
  Operation& Add(std::int64_t process, std::string_view name,
                 std::initializer_list<Value> args, Stamp call) {
    return Add(process, name, std::span(args.begin(), args.size()), call);
  }

  // Appends `op`, which belongs to the different history `from`.
  Operation& AddCopy(const History& from, const Operation& op);

  // Takes all of `part`'s operations, and adds `lines` to their lines.
  void Append(History&& part, std::uint32_t lines);

  void Reserve(std::size_t operations);

  // Removes the operations. The header, the names and the memory stay.
  void Clear() {
    operations_.clear();
    args_.clear();
  }

  // One with the same header and kind of stamps, and no operations.
  History EmptyCopy() const;

  std::size_t size() const { return operations_.size(); }
  bool empty() const { return operations_.empty(); }
  const Operation& operator[](std::size_t i) const { return operations_[i]; }
  Operation& operator[](std::size_t i) { return operations_[i]; }
  auto begin() const { return operations_.begin(); }
  auto end() const { return operations_.end(); }
  auto begin() { return operations_.begin(); }
  auto end() { return operations_.end(); }

  // `op` must belong to this history.
  std::string_view name(const Operation& op) const {
    return names_[op.name_index_];
  }
  std::span<const Value> args(const Operation& op) const {
    return std::span(args_).subspan(op.first_arg_, op.arg_count_);
  }

  // The different operation names, in order of first use.
  const std::vector<std::string>& names() const { return names_; }

  // "model", "initial", and whatever reproduces the run.
  Value::Object& header() { return header_; }
  const Value::Object& header() const { return header_; }

  // A file's stamps may be unsigned and reach beyond Stamp. They are then all
  // held 2^63 lower, and Original gives them back as they were written.
  void MarkStampsShifted() { stamps_shifted_ = true; }
  Value Original(Stamp stamp) const;
  std::optional<Stamp> FromOriginal(const Value& stamp) const;

  // "a history of 3 operations".
  friend std::ostream& operator<<(std::ostream& out, const History& history);

 private:
  std::uint16_t Intern(std::string_view name);

  Value::Object header_;
  std::vector<Operation> operations_;
  std::vector<Value> args_;
  std::vector<std::string> names_;
  bool stamps_shifted_ = false;
};

namespace internal {

// The place of an operation in its history.
using OpIndex = std::uint32_t;

// In a header: each first argument is a key, with an object of its own.
inline constexpr const char* kIndependent = "independent";
bool HasIndependentKeys(const History& history);

// In a header: this is only part of the history. With kAtATime, it is all that
// had happened by some time.
inline constexpr const char* kCutOff = "cut_off";
inline constexpr const char* kAtATime = "at a time";

// Null if the header has none.
const Value* FromHeader(const History& history, std::string_view key);

// What messages call whoever makes the calls: "thread" if the header names one
// of Plumbline's own clocks, as that of every C++ run does, also once it is
// saved; otherwise "process".
std::string_view CallerNoun(const History& history);
std::string_view CallersNoun(const History& history);  // The plural.
// "thread 2" or "process 2".
std::string CallerName(const History& history, std::int64_t process);
// For a history that is made from `whole`, under a header of its own.
void InheritCallerNoun(const History& whole, History& part);

// All operations by call, then return, with pending ones last among equals.
std::vector<OpIndex> OrderByCall(const History& history);

// How many operations were in progress together with another one.
std::size_t CountOverlapping(const History& history);

// The history as it stood at `time`, in order of call.
History CutAt(const History& history, Stamp time);

// `cas(2, 3)`, and ` -> true` or nothing if it is pending.
std::string CallText(const History& history, const Operation& op);
std::string ResultText(const Operation& op);

// For messages: `process 1: cas(2, 3) -> true [10, 25] (line 4)`.
std::string Describe(const History& history, const Operation& op);
std::string Describe(const History& history, const Operation& op,
                     std::string_view label);

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CORE_HISTORY_H_
