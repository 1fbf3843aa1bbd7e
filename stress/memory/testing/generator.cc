#include "plumbline/stress/memory/testing/generator.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "plumbline/stress/memory/testing/classics.h"
#include "plumbline/stress/memory/testing/oracle.h"

namespace plumbline::internal::litmus {
namespace {

constexpr int kMostInstructions = 10;

// The tendencies of one program.
struct Style {
  double seq_cst;  // The share of accesses.
  double relaxed;  // Of the others.
  double fenced;   // How often a fence stands between two accesses.
};

constexpr std::array<Style, 6> kStyles = {{{0.8, 0.2, 0.05},
                                           {0.7, 0.5, 0.3},
                                           {0.5, 0.0, 0.1},
                                           {0.3, 0.6, 0.6},
                                           {0.0, 0.8, 0.8},
                                           {0.0, 0.3, 0.1}}};

class Generator {
 public:
  explicit Generator(Random& random)
      : random_(random),
        style_(kStyles[random.Below(kStyles.size())]),
        threads_(2 + random.Below(3)) {}

  Program Make() && {
    const int locations = random_.Chance(0.7) ? 2 : 3;
    if (random_.Chance(0.75)) {
      LayCycle(locations);
      AddFences();
      Scatter(random_.Below(3), locations);
    } else {
      const int used = random_.Chance(0.25) ? 1 : locations;
      for (Thread& thread : threads_) thread.push_back(AnyAccess(used));
      Scatter(2 + random_.Below(3), used);
      AddFences();
    }
    return Finish();
  }

  Program Vary(Program program) && {
    threads_ = std::move(program.threads);
    for (Thread& thread : threads_) {
      for (Instruction& op : thread) {
        if (op.IsCas()) op.kind = Kind::kStrongCas;
        if (op.kind == Kind::kFence || !random_.Chance(0.2)) continue;
        op = Access(op.location, op.MayWrite());
      }
    }
    if (random_.Chance(0.3)) AddFences();
    Scatter(random_.Below(2), kLocations);
    std::swap(threads_[0], threads_[random_.Below(threads_.size())]);
    return Finish();
  }

 private:
  using Thread = std::vector<Instruction>;

  Program Finish() {
    ChooseValues();
    for (Thread& thread : threads_) WeakenOneCas(thread);
    return {std::move(threads_)};
  }

  // Each thread starts at the location where the one before it ends, and at
  // least one of those two accesses writes.
  void LayCycle(int locations) {
    const int count = static_cast<int>(threads_.size());
    std::vector<int> ends(count);
    do {
      for (int& end : ends) end = random_.Below(locations);
    } while (std::ranges::count(ends, ends[0]) == count);
    const bool first_writes = random_.Chance(0.5);
    bool starts_writing = first_writes;
    for (int i = 0; i < count; ++i) {
      const int start = ends[(i + count - 1) % count];
      const bool next_writes =
          i + 1 == count ? first_writes : random_.Chance(0.5);
      const bool ends_writing = !next_writes || random_.Chance(0.3);
      if (start == ends[i] && random_.Chance(0.7)) {
        threads_[i] = {Access(start, starts_writing || ends_writing)};
      } else {
        threads_[i] = {Access(start, starts_writing),
                       Access(ends[i], ends_writing)};
      }
      starts_writing = next_writes;
    }
  }

  void AddFences() {
    for (Thread& thread : threads_) {
      if (thread.size() < 2 || IsFull() || !random_.Chance(style_.fenced))
        continue;
      const std::memory_order order = random_.Chance(0.6)
                                          ? std::memory_order_seq_cst
                                          : MiddleOrder(Kind::kFence);
      thread.insert(thread.begin() + 1 + random_.Below(std::ssize(thread) - 1),
                    {.kind = Kind::kFence, .order = order});
    }
  }

  void Scatter(int accesses, int locations) {
    for (; accesses > 0 && !IsFull(); --accesses) {
      Thread& thread = threads_[random_.Below(threads_.size())];
      const Instruction access = AnyAccess(locations);
      thread.insert(thread.begin() + random_.Below(std::ssize(thread) + 1),
                    access);
    }
  }

  // As a rule a value tells which store it came from. Equal values are for an
  // engine that takes two stores of one value for the same.
  void ChooseValues() {
    const bool repeats = random_.Chance(0.15);
    std::array<int, kLocations> highest{};
    for (Thread& thread : threads_) {
      for (Instruction& op : thread) {
        if (!op.MayWrite()) continue;
        int& top = highest[op.location];
        op.operand = repeats ? random_.Below(2) : top + 1;
        top = std::max(top, op.operand);
        if (op.kind == Kind::kFetchAdd) op.operand = std::min(op.operand, 2);
      }
    }
    for (Thread& thread : threads_) {
      for (Instruction& op : thread) {
        if (op.IsCas() && random_.Chance(0.7))
          op.expected = random_.Below(highest[op.location] + 1);
      }
    }
  }

  void WeakenOneCas(Thread& thread) {
    for (Instruction& op : thread) {
      if (!op.IsCas() || !random_.Chance(0.4)) continue;
      op.kind = Kind::kWeakCas;
      return;
    }
  }

  Instruction AnyAccess(int locations) {
    const int location = random_.Below(locations);
    return Access(location, random_.Chance(0.5));
  }

  Instruction Access(int location, bool writes) {
    Instruction op = {.kind = writes ? Kind::kStore : Kind::kLoad,
                      .location = location};
    if (random_.Chance(0.15)) {
      op.kind = Kind::kStrongCas;
      op.failure_order = OrderFor(Kind::kLoad);
    } else if (random_.Chance(writes ? 0.2 : 0.05)) {
      op.kind = random_.Chance(0.5) ? Kind::kExchange : Kind::kFetchAdd;
    }
    op.order = OrderFor(op.kind);
    return op;
  }

  std::memory_order OrderFor(Kind kind) {
    if (random_.Chance(style_.seq_cst)) return std::memory_order_seq_cst;
    return random_.Chance(style_.relaxed) ? std::memory_order_relaxed
                                          : MiddleOrder(kind);
  }

  std::memory_order MiddleOrder(Kind kind) {
    constexpr std::array kOrders = {std::memory_order_acquire,
                                    std::memory_order_release,
                                    std::memory_order_acq_rel};
    while (true) {
      const std::memory_order order = kOrders[random_.Below(kOrders.size())];
      if (Suits(kind, order)) return order;
    }
  }

  bool IsFull() const {
    std::size_t size = 0;
    for (const Thread& thread : threads_) size += thread.size();
    return size >= kMostInstructions;
  }

  Random& random_;
  const Style style_;
  std::vector<Thread> threads_;
};

}  // namespace

Program RandomProgram(Random& random) { return Generator(random).Make(); }

Program TellingProgram(Random& random) {
  const int aim = random.Below(4);
  if (aim == 0) {
    const Classic& classic = kClassics[random.Below(kClassics.size())];
    return Generator(random).Vary(Parse(classic.program).value());
  }
  while (true) {
    Program program = RandomProgram(random);
    if (aim == 1) return program;
    const OutcomeSet other = aim == 2 ? SequentialOutcomes(program)
                                      : AllowedOutcomes(WithoutSeqCst(program));
    if (AllowedOutcomes(program) != other) return program;
  }
}

Program WithoutSeqCst(Program program) {
  const auto weaken = [](Kind kind, std::memory_order& order) {
    if (order != std::memory_order_seq_cst) return;
    order = kind == Kind::kLoad    ? std::memory_order_acquire
            : kind == Kind::kStore ? std::memory_order_release
                                   : std::memory_order_acq_rel;
  };
  for (std::vector<Instruction>& thread : program.threads) {
    for (Instruction& op : thread) {
      weaken(op.kind, op.order);
      weaken(Kind::kLoad, op.failure_order);
    }
  }
  return program;
}

}  // namespace plumbline::internal::litmus
