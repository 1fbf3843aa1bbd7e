// Finds the calls in the machine code of this process.

#ifndef PLUMBLINE_STRESS_RUNTIME_CALL_SCANNER_H_
#define PLUMBLINE_STRESS_RUNTIME_CALL_SCANNER_H_

#include <cstdint>
#include <span>
#include <vector>

namespace plumbline::internal {

class CallScanner {
 public:
  struct Call {
    std::uintptr_t return_address;
    std::uintptr_t target;  // Past the linker's tables.
    bool is_jump;
  };

  // For the modules that are loaded now.
  CallScanner();

  // With the jumps that leave the function, and without calls through pointers.
  // It stops at an instruction that it does not know.
  std::vector<Call> CallsIn(std::uintptr_t start, std::uintptr_t end) const;

  // Whether it is a helper of the compiler's that stands for an atomic
  // instruction. Only AArch64 has those.
  bool IsAnOutlineAtomic(std::uintptr_t function) const;

 private:
  struct Segment {
    std::uintptr_t start;
    std::uintptr_t end;
    bool is_code;
  };

  // To the end of its segment; empty if it is in none, or if `code` is
  // wanted and it is data.
  std::span<const std::uint8_t> BytesFrom(std::uintptr_t address,
                                          bool code) const;
  std::uintptr_t InSlot(std::uintptr_t slot) const;
  std::uintptr_t PastStub(std::uintptr_t target) const;

  std::vector<Segment> segments_;  // Those that can be read.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_CALL_SCANNER_H_
