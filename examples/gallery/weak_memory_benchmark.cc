// How soon random schedules find each weak-memory fault.
//
//   weak_memory_benchmark SEEDS
//
// It prints a line for each fault: its name, and for each seed from 1 the
// schedules up to the first failure, or 0 if the default budget had none.

#include <cstdint>
#include <exception>
#include <iostream>

#include "absl/strings/numbers.h"
#include "weak_pairs.h"

int main(int argc, char** argv) try {
  std::uint64_t seeds = 0;
  if (argc != 2 || !absl::SimpleAtoi(argv[1], &seeds)) {
    std::cerr << "usage: weak_memory_benchmark SEEDS\n";
    return 2;
  }
  for (const WeakPair& pair : WeakPairs()) {
    std::cout << pair.name;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      const plumbline::TestReport report =
          pair.fault({.seed = seed, .shrink = false, .strategy = "random"});
      if (report.verdict == plumbline::Verdict::kUndecided) {
        std::cerr << report.text;
        return 1;
      }
      std::cout << ' ' << (report.passed() ? 0 : report.schedules);
    }
    std::cout << '\n';
  }
} catch (const std::exception& exception) {
  std::cerr << exception.what() << '\n';
  return 2;
}
