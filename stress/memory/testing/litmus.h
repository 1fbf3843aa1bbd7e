// Small programs over three atomics, x, y and z, which start at 0.
//
//   W.x.1.rlx W.y.1.rel | R.y.acq R.x.rlx
//
//   R.x.acq           x.load(acquire)
//   W.x.1.rel         x.store(1, release)
//   X.x.1.ar          x.exchange(1, acq_rel)
//   A.x.1.rlx         x.fetch_add(1, relaxed)
//   C.x.0.1.sc.acq    x.compare_exchange_strong(0, 1, seq_cst, acquire)
//   Cw.x.0.1.sc.acq   x.compare_exchange_weak(0, 1, seq_cst, acquire)
//   F.sc              atomic_thread_fence(seq_cst)
//   |                 the next thread
//
// An outcome such as "10/110" has a digit for each value read, in the order of
// the text, and then the last values of x, y and z. A "!" follows the digit of
// a compare-and-swap that failed although it read what it expected.

#ifndef PLUMBLINE_STRESS_MEMORY_TESTING_LITMUS_H_
#define PLUMBLINE_STRESS_MEMORY_TESTING_LITMUS_H_

#include <atomic>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal::litmus {

inline constexpr int kLocations = 3;
inline constexpr int kMaxInstructions = 14;
inline constexpr int kMaxValue = 35;  // Digits go on from 9 to a, up to z.

enum class Kind : std::uint8_t {
  kLoad,
  kStore,
  kExchange,
  kFetchAdd,
  kStrongCas,
  kWeakCas,
  kFence
};

struct Instruction {
  bool operator==(const Instruction&) const = default;

  bool IsCas() const {
    return kind == Kind::kStrongCas || kind == Kind::kWeakCas;
  }
  bool Reads() const { return kind != Kind::kStore && kind != Kind::kFence; }
  bool MayWrite() const { return kind != Kind::kLoad && kind != Kind::kFence; }

  Kind kind = Kind::kFence;
  int location = 0;
  int expected = 0;
  int operand = 0;  // What it stores or adds.
  std::memory_order order = std::memory_order_relaxed;
  std::memory_order failure_order = std::memory_order_relaxed;
};

struct Program {
  bool operator==(const Program&) const = default;

  std::vector<std::vector<Instruction>> threads;
};

using OutcomeSet = std::set<std::string>;

// Whether C++ lets an instruction of this kind have this order, and it means
// something.
bool Suits(Kind kind, std::memory_order order);

// Refuses a program that is beyond the limits above.
absl::StatusOr<Program> Parse(std::string_view text);
std::string ToString(const Program& program);

constexpr char Digit(int value) {
  return static_cast<char>(value < 10 ? '0' + value : 'a' + value - 10);
}
inline constexpr char kSpuriousMark = '!';

struct Row {
  Program program;
  OutcomeSet sequential;
  OutcomeSet allowed;  // Those, and the weak ones.
};

// After a line of headings, each line has three cells between tabs: a program,
// its sequential outcomes, and its other outcomes or "-".
absl::StatusOr<std::vector<Row>> ParseTable(std::string_view text);

}  // namespace plumbline::internal::litmus

#endif  // PLUMBLINE_STRESS_MEMORY_TESTING_LITMUS_H_
