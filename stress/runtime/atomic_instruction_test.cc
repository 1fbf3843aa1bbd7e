// The bytes are what GNU as makes of each instruction.

#include "plumbline/stress/runtime/atomic_instruction.h"

#include <vector>

#include "gtest/gtest.h"

namespace plumbline::internal {
namespace {

struct X86Sample {
  const char* text;
  std::vector<std::uint8_t> bytes;
};

void ExpectOnX86(Atomicity expected, const std::vector<X86Sample>& samples) {
  for (const X86Sample& sample : samples)
    EXPECT_EQ(AtomicityOnX86(sample.bytes), expected) << sample.text;
}

TEST(AtomicInstructionTest, KnowsThoseOfX86) {
  ExpectOnX86(Atomicity::kAccess,
              {{"lock xadd", {0xf0, 0x0f, 0xc1, 0x07}},
               {"lock cmpxchg16b", {0xf0, 0x48, 0x0f, 0xc7, 0x0f}},
               {"lock incw", {0x66, 0xf0, 0xff, 0x00}},
               {"lock orl $1,(%rsp)", {0xf0, 0x83, 0x0c, 0x24, 0x01}},
               {"xchg %rax,(%r8)", {0x49, 0x87, 0x00}},
               {"xchg %al,(%rdi)", {0x86, 0x07}},
               {"xacquire xchg", {0xf2, 0x87, 0x07}},
               {"xbegin", {0xc7, 0xf8, 0xfa, 0xff, 0xff, 0xff}}});
  ExpectOnX86(Atomicity::kFence,
              {{"mfence", {0x0f, 0xae, 0xf0}},
               {"lock orq $0,(%rsp)", {0xf0, 0x48, 0x83, 0x0c, 0x24, 0x00}},
               {"lock orl $0,(%rsp)", {0xf0, 0x83, 0x0c, 0x24, 0x00}}});
  ExpectOnX86(Atomicity::kNone, {{"xchg %ebx,%edx", {0x87, 0xda}},
                                 {"cmpxchg, unlocked", {0x0f, 0xb1, 0x0f}},
                                 {"pause", {0xf3, 0x90}},
                                 {"lfence", {0x0f, 0xae, 0xe8}},
                                 {"sfence", {0x0f, 0xae, 0xf8}},
                                 {"tpause", {0x66, 0x0f, 0xae, 0xf0}},
                                 {"clwb", {0x66, 0x0f, 0xae, 0x30}},
                                 {"rdtsc", {0x0f, 0x31}},
                                 {"cut off", {0x87}},
                                 {"nothing", {}}});
}

TEST(AtomicInstructionTest, KnowsThoseOfAArch64) {
  // ldxr, stlxr, ldaxp, ldar, stlrb, casal, casp, ldaddal, swp, stadd, ldapr,
  // ldapur, stlur.
  for (const std::uint32_t word :
       {0x885f7c20U, 0xc802fc20U, 0xc87f8820U, 0x88dffc20U, 0x089ffc20U,
        0xc8e0fc22U, 0x48207c82U, 0xb8e00022U, 0xf8208022U, 0xb820003fU,
        0xb8bfc020U, 0x99404020U, 0xd9008020U})
    EXPECT_EQ(AtomicityOnAArch64(word), Atomicity::kAccess) << word;
  // dmb ish, dmb ishld, dmb ishst, dsb sy.
  for (const std::uint32_t word :
       {0xd5033bbfU, 0xd50339bfU, 0xd5033abfU, 0xd5033f9fU})
    EXPECT_EQ(AtomicityOnAArch64(word), Atomicity::kFence) << word;
  // isb, yield, clrex, ssbb, pssbb, ldr, str, ldp, ldur, mrs, ld1, ldr, ldrb.
  for (const std::uint32_t word :
       {0xd5033fdfU, 0xd503203fU, 0xd5033f5fU, 0xd503309fU, 0xd503349fU,
        0xb9400020U, 0xf8226820U, 0xa94007e0U, 0xb85fc020U, 0xd53be040U,
        0x4c407000U, 0x58000000U, 0x38401420U})
    EXPECT_EQ(AtomicityOnAArch64(word), Atomicity::kNone) << word;
}

TEST(AtomicInstructionTest, KnowsWhichCanStandForALoad) {
  using Bytes = std::vector<std::uint8_t>;
  EXPECT_TRUE(
      CanLoadOnX86(Bytes{0xf0, 0x48, 0x0f, 0xc7, 0x0f}));     // cmpxchg16b.
  EXPECT_FALSE(CanLoadOnX86(Bytes{0xf0, 0x0f, 0xc1, 0x07}));  // xadd.
  EXPECT_TRUE(CanLoadOnAArch64(0x88dffc20));                  // ldar.
  EXPECT_TRUE(CanLoadOnAArch64(0xb8bfc020));                  // ldapr.
  EXPECT_FALSE(CanLoadOnAArch64(0x885f7c20));                 // ldxr.
  EXPECT_FALSE(CanLoadOnAArch64(0x089ffc20));                 // stlrb.
}

TEST(AtomicInstructionTest, FindsTheAddressOfAPlainMove) {
  constexpr std::uintptr_t kNext = 0x500000;
  X86Registers registers;
  for (std::size_t i = 0; i < registers.size(); ++i)
    registers[i] = 0x1000 * (i + 1);
  const auto expect = [&](const X86Sample& sample, const PlainMove& expected) {
    const PlainMove move =
        PlainMoveOnX86(sample.bytes, registers, kNext).value_or(PlainMove());
    EXPECT_EQ(move.address, expected.address) << sample.text;
    EXPECT_EQ(move.writes, expected.writes) << sample.text;
    EXPECT_EQ(move.by_frame_register, expected.by_frame_register)
        << sample.text;
  };
  expect({"mov (%rdi),%eax", {0x8b, 0x07}}, {0x8000});
  expect({"testl $1,(%rdi)", {0xf7, 0x07, 0x01, 0, 0, 0}}, {0x8000});
  expect({"mov %r9,-8(%rbp)", {0x4c, 0x89, 0x4d, 0xf8}}, {0x5ff8, true, true});
  expect({"mov 8(%rsp),%eax", {0x8b, 0x44, 0x24, 0x08}}, {0x5008, false, true});
  expect({"movzbl 0x100(%r12,%r13,4),%eax",
          {0x43, 0x0f, 0xb6, 0x84, 0xac, 0x00, 0x01, 0x00, 0x00}},
         {0x100 + 0xd000 + 4 * 0xe000});
  expect({"movl $1,0x10(%rip)", {0xc7, 0x05, 0x10, 0, 0, 0, 0x01, 0, 0, 0}},
         {kNext + 0x10, true});
  expect({"cmpl $0,(%r13)", {0x41, 0x83, 0x7d, 0x00, 0x00}}, {0xe000});
  expect({"mov 0x1000(,%rcx,8),%rax", {0x48, 0x8b, 0x04, 0xcd, 0, 0x10, 0, 0}},
         {0x1000 + 8 * 0x2000});
  for (const X86Sample& other : std::vector<X86Sample>{
           {"mov %fs:0,%rax", {0x64, 0x48, 0x8b, 0x04, 0x25, 0, 0, 0, 0}},
           {"lea 8(%rdi),%rax", {0x48, 0x8d, 0x47, 0x08}},
           {"mov %eax,%ebx", {0x89, 0xc3}},
           {"addl $1,(%rdi)", {0x83, 0x07, 0x01}}})
    EXPECT_FALSE(PlainMoveOnX86(other.bytes, registers, kNext)) << other.text;
}

TEST(AtomicInstructionTest, FindsTheAddressOfAPlainMoveOnAArch64) {
  AArch64Registers registers;
  for (std::size_t i = 0; i < registers.size(); ++i)
    registers[i] = 0x1000 * (i + 1);
  registers[3] = 0x7'ffff'ffff;
  const auto expect = [&](const char* text, std::uint32_t word,
                          const PlainMove& expected) {
    const PlainMove move =
        PlainMoveOnAArch64(word, registers).value_or(PlainMove());
    EXPECT_EQ(move.address, expected.address) << text;
    EXPECT_EQ(move.writes, expected.writes) << text;
    EXPECT_EQ(move.by_frame_register, expected.by_frame_register) << text;
  };
  expect("ldr w0, [x1]", 0xb9400020, {0x2000});
  expect("str x0, [sp, 16]", 0xf9000be0, {0x20010, true, true});
  expect("ldrh w0, [x2, 6]", 0x79400c40, {0x3006});
  expect("stur w0, [x29, -4]", 0xb81fc3a0, {0x1e000 - 4, true, true});
  expect("ldrsw x0, [x1, 8]!", 0xb8808c20, {0x2008});
  expect("strb wzr, [x1], 1", 0x3800143f, {0x2000, true});
  expect("ldr x0, [x1, x2, lsl 3]", 0xf8627820, {0x2000 + 8 * 0x3000});
  expect("ldrb w0, [x1, xzr]", 0x387f6820, {0x2000});
  expect("ldr w0, [x1, w3, sxtw 2]", 0xb863d820, {0x2000 - 4});
  expect("ldrb w0, [x1, w3, uxtw]", 0x38634820, {0x1'0000'1fff});
  // prfm, ldr of a vector, ldp, ldar, ldadd, add.
  for (const std::uint32_t word : {0xf9800020U, 0x3dc00020U, 0xa9400440U,
                                   0x88dffc20U, 0xb8200041U, 0x91002020U})
    EXPECT_FALSE(PlainMoveOnAArch64(word, registers)) << word;
}

}  // namespace
}  // namespace plumbline::internal
