// What a check found.

#ifndef PLUMBLINE_CHECKERS_VERDICT_H_
#define PLUMBLINE_CHECKERS_VERDICT_H_

#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace plumbline {

// Which calls an order must keep as they were: all that did not overlap, or
// only those of one process.
enum class Consistency : std::uint8_t { kLinearizable, kSequential };

// kLinearizable is a pass, under whichever Consistency was asked for.
enum class Verdict : std::uint8_t { kLinearizable, kViolation, kUndecided };

constexpr std::string_view VerdictName(Verdict verdict) {
  if (verdict == Verdict::kLinearizable) return "linearizable";
  return verdict == Verdict::kViolation ? "violation" : "undecided";
}

inline std::ostream& operator<<(std::ostream& out, Verdict verdict) {
  return out << VerdictName(verdict);
}

// Operations are given by their index in the history.
struct CheckResult {
  Verdict verdict = Verdict::kUndecided;
  // One line on why it is a violation, or undecided.
  std::string reason;
  // For a violation, the operations that the reason speaks of.
  std::vector<std::uint32_t> culprits;
  // If linearizable, the order that proves it. Pending calls and spurious
  // failures that are left out never took effect.
  std::vector<std::uint32_t> order;

  // False for a violation that the calls do not show, such as a hang.
  bool calls_at_fault = true;

  std::string model;
  std::string engine;
  // Oddities of the history that did not stop the check.
  std::vector<std::string> warnings;
};

namespace internal {

inline constexpr std::string_view kSequentialPass = "sequentially consistent";

constexpr std::string_view VerdictNameUnder(Consistency consistency,
                                            Verdict verdict) {
  return consistency == Consistency::kSequential &&
                 verdict == Verdict::kLinearizable
             ? kSequentialPass
             : VerdictName(verdict);
}

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CHECKERS_VERDICT_H_
