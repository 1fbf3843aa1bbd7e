#include "plumbline/stress/runtime/stepper.h"

#include <gtest/gtest.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "plumbline/stress/runtime/call_scanner.h"

namespace plumbline::internal {
namespace {

class StepperTest : public ::testing::Test {
 protected:
  // Returns how many traps it took. `body` must not allocate, as the handler
  // does.
  template <typename Body>
  static int Stepped(const Body& body) {
    Stepper stepper(kMostTraps);
    stepper_ = &stepper;
    traps_ = 0;
    struct sigaction action{};
    struct sigaction earlier{};
    action.sa_sigaction = OnTrap;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGTRAP, &action, &earlier);
    wanted_ = true;
    Stepper::Start();
    body();
    wanted_ = false;
    sigaction(SIGTRAP, &earlier, nullptr);
    stepper_ = nullptr;
    EXPECT_LT(traps_, kMostTraps);
    return traps_;
  }

 private:
  static constexpr int kMostTraps = 100'000;

  static void OnTrap(int /*signal*/, siginfo_t* info, void* data) {
    auto& context = *static_cast<ucontext_t*>(data);
    if (!stepper_->Claim(*info, context)) std::abort();
    if (!wanted_ || ++traps_ == kMostTraps) return Stepper::Stop(context);
    stepper_->Step(context);
  }

  static inline Stepper* stepper_ = nullptr;
  static inline std::atomic<bool> wanted_ = false;
  static inline std::atomic<int> traps_ = 0;
};

TEST_F(StepperTest, TrapsOnceForEachInstruction) {
  const auto spin = [](std::int64_t turns) {
    return Stepped([turns] {
      std::int64_t left = turns;
#if defined(__x86_64__)
      asm volatile("1: nop; dec %0; jnz 1b" : "+r"(left) : : "cc");
#else
      asm volatile("1: nop; subs %0, %0, 1; b.ne 1b" : "+r"(left) : : "cc");
#endif
    });
  };
  EXPECT_EQ(spin(30) - spin(20), 3 * 10);
}

TEST_F(StepperTest, TheCLibraryGivesWhatItGivesAtFullSpeed) {
  std::array<char, 64> text{};
  pid_t parent = 0;
  EXPECT_GT(Stepped([&] {
              parent = getppid();
              std::snprintf(text.data(), text.size(), "%.3f %5s %#x", 2.0 / 3,
                            "ab", 255);
            }),
            1000);
  EXPECT_STREQ(text.data(), "0.667    ab 0xff");
  EXPECT_EQ(parent, getppid());
}

#if defined(__aarch64__)

TEST_F(StepperTest, WhatAnInstructionTakesFromItsOwnAddressIsKept) {
  std::int64_t wide = 0;
  std::int64_t extended = 0;
  double upper_half = 0;
  std::intptr_t call_less_label = -1;
  std::intptr_t page_less_label = -1;
  Stepped([&] {
    asm volatile(R"(
        ldr %0, 2f
        ldrsw %1, 2f
        ldr q16, 2f
        mov %d2, v16.d[1]
        adr x9, 3f
        blr x9
      1:
        adr x9, 1b
        sub %3, x30, x9
        adrp x10, 1b
        add x10, x10, :lo12:1b
        sub %4, x10, x9
        b 4f
      2:
        .quad 0x1fffffffe
        .double 1.5
      3:
        ret
      4:)"
                 : "=r"(wide), "=r"(extended), "=w"(upper_half),
                   "=r"(call_less_label), "=r"(page_less_label)
                 :
                 : "x9", "x10", "x30", "v16");
  });
  EXPECT_EQ(wide, 0x1'ffff'fffe);
  EXPECT_EQ(extended, -2);
  EXPECT_EQ(upper_half, 1.5);
  EXPECT_EQ(call_less_label, 0);
  EXPECT_EQ(page_less_label, 0);
}

TEST_F(StepperTest, ASignedReturnAddressIsFollowed) {
  if ((getauxval(AT_HWCAP) & HWCAP_PACA) == 0)
    GTEST_SKIP() << "this processor signs no pointers";
  int reached = 0;
  Stepped([&] {
    // paciasp and retaa.
    asm volatile("bl 1f; mov %w0, 2; b 2f; 1: hint 25; .inst 0xd65f0bff; 2:"
                 : "=r"(reached)
                 :
                 : "x30");
  });
  EXPECT_EQ(reached, 2);
}

TEST_F(StepperTest, AnExclusiveStoreSucceedsInSpiteOfTheTraps) {
  std::array<std::uint8_t, 2> bytes = {7, 9};
  alignas(16) std::array<std::uint64_t, 2> pair = {1, 2};
  int failures = -1;
  Stepped([&] {
    asm volatile(R"(
        ldaxrb w9, [%1]
        add w9, w9, 1
        stlxrb w11, w9, [%1]
        ldxp x9, x10, [%2]
        stxp w12, x10, x9, [%2]
        add %w0, w11, w12)"
                 : "=r"(failures)
                 : "r"(bytes.data()), "r"(pair.data())
                 : "x9", "x10", "x11", "x12", "memory");
  });
  EXPECT_EQ(failures, 0);
  EXPECT_EQ(bytes, (std::array<std::uint8_t, 2>{8, 9}));
  EXPECT_EQ(pair, (std::array<std::uint64_t, 2>{2, 1}));
}

extern "C" void __aarch64_cas4_acq();      // NOLINT(*-reserved-identifier)
extern "C" void __aarch64_ldadd8_relax();  // NOLINT(*-reserved-identifier)

TEST(CallScannerTest, KnowsTheCompilersOutlineAtomics) {
  const auto is_one = [](auto* function) {
    return CallScanner().IsAnOutlineAtomic(
        reinterpret_cast<std::uintptr_t>(function));
  };
  EXPECT_TRUE(is_one(__aarch64_cas4_acq));
  EXPECT_TRUE(is_one(__aarch64_ldadd8_relax));
  EXPECT_FALSE(is_one(getppid));
  EXPECT_FALSE(is_one(static_cast<char*>(nullptr)));
}

#endif

}  // namespace
}  // namespace plumbline::internal
