// One thread of a test, as scripts, generators and operations see it.

#ifndef PLUMBLINE_STRESS_SUBJECT_CALLER_H_
#define PLUMBLINE_STRESS_SUBJECT_CALLER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "plumbline/core/codec.h"

namespace plumbline {

class Worker;

namespace internal {
struct Cast;
struct OpPlan;
class Prompter;
}  // namespace internal

class Caller {
 public:
  // For the harness. `lane` keeps the results of Unique apart.
  Caller(const internal::Cast& cast, void* object, Worker& worker, int lane,
         internal::Prompter* prompter = nullptr);
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;

  // From 0.
  int index() const;
  int threads() const;

  // How many more calls this thread should make in this round.
  std::uint64_t calls_left() const {
    return calls_ < most_calls_ ? most_calls_ - calls_ : 0;
  }

  // Take every choice from these, so that the seed repeats it.
  bool Chance(double probability);
  std::uint64_t Below(std::uint64_t bound);

  // A number from 1 that no other call in this round gets.
  std::int64_t Unique();

  // A note at this moment, for the timeline page.
  void Annotate(std::string text);

  // Makes and records a call, and returns its result. With no `args`, they are
  // generated. Only for scripts: an operation must not make another.
  template <Encodable... Args>
  Value Call(std::string_view name, const Args&... args) {
    if constexpr (sizeof...(Args) == 0) {
      return CallWith(name, std::nullopt);
    } else {
      const std::array<Value, sizeof...(Args)> values = {Encode(args)...};
      return CallWith(name, values);
    }
  }

  // The same with any operation of this thread's role, chosen by weight.
  Value CallAny();

 private:
  friend struct internal::OpPlan;

  using Given = std::optional<std::span<const Value>>;
  Value CallWith(std::string_view name, Given args);
  Value Perform(const internal::OpPlan& op, Given args);

  const internal::Cast& cast_;
  void* object_;
  Worker& worker_;
  int lane_;
  internal::Prompter* prompter_;  // Only in a regression test.
  std::uint64_t most_calls_;
  std::uint64_t calls_ = 0;
  std::int64_t unique_ = 0;
};

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_CALLER_H_
