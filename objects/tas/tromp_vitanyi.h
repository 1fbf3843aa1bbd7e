// Test-and-set for two processes from two 4-valued registers: Tromp and
// Vitanyi, "Randomized two-process wait-free test-and-set", section 4.
// At most 11 expected accesses; a reset takes one.

#ifndef PLUMBLINE_OBJECTS_TAS_TROMP_VITANYI_H_
#define PLUMBLINE_OBJECTS_TAS_TROMP_VITANYI_H_

#include <array>
#include <cstdint>

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {
namespace internal {

// Who, in the writer's view, should win.
enum class Claim : std::uint8_t { kRst, kMe, kHe, kChoose };

inline const char* ToText(Claim claim) {
  return std::array{"rst", "me", "he", "choose"}[static_cast<int>(claim)];
}

}  // namespace internal

class TrompVitanyi {
 public:
  static constexpr int kMaxProcesses = 2;

  TrompVitanyi() = default;
  // Throws std::invalid_argument for more than two.
  explicit TrompVitanyi(int processes);

  TasResult TestAndSet(int process);
  void Reset(int process);
  void Wash();

 private:
  std::array<Register<internal::Claim, "claim">, kMaxProcesses> claims_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_TROMP_VITANYI_H_
