/* Atomics as an old C library would have them. */

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_C_ASSEMBLY_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_C_ASSEMBLY_H_

/* NOLINTBEGIN(readability-non-const-parameter) */
#if defined(__x86_64__)

static inline int Swap(int* word, int value) {
  __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*word) : : "memory");
  return value;
}
static inline void Increment(int* word) {
  __asm__ volatile("lock; incl %0" : "+m"(*word) : : "memory", "cc");
}
static inline void Fence(void) { __asm__ volatile("mfence" : : : "memory"); }
static inline int Load(const int* word) {
  int value;
  __asm__ volatile("movl %1, %0" : "=r"(value) : "m"(*word) : "memory");
  return value;
}
static inline void Store(int* word, int value) {
  __asm__ volatile("movl %1, %0" : "=m"(*word) : "r"(value) : "memory");
}
static inline void DoNoHarm(void) {
  __asm__ volatile(
      "pause; lfence; rdtsc; sfence; xchg %%eax, %%edx; xor %%eax, %%eax;"
      "cpuid; mov $0xf087f0f0, %%eax"
      :
      :
      : "rax", "rbx", "rcx", "rdx", "memory", "cc");
}

#else

static inline int Swap(int* word, int value) {
  int old;
  int failed;
  __asm__ volatile("1: ldaxr %w0, %2; stlxr %w1, %w3, %2; cbnz %w1, 1b"
                   : "=&r"(old), "=&r"(failed), "+Q"(*word)
                   : "r"(value)
                   : "memory");
  return old;
}
static inline void Increment(int* word) {
  int sum;
  int failed;
  __asm__ volatile(
      "1: ldxr %w0, %2; add %w0, %w0, 1; stxr %w1, %w0, %2; cbnz %w1, 1b"
      : "=&r"(sum), "=&r"(failed), "+Q"(*word)
      :
      : "memory");
}
static inline void Fence(void) { __asm__ volatile("dmb ish" : : : "memory"); }
static inline int Load(const int* word) {
  int value;
  __asm__ volatile("ldr %w0, %1" : "=r"(value) : "m"(*word) : "memory");
  return value;
}
static inline void Store(int* word, int value) {
  __asm__ volatile("str %w1, %0" : "=m"(*word) : "r"(value) : "memory");
}
static inline void DoNoHarm(void) {
  __asm__ volatile("yield; isb; mrs x9, cntvct_el0" : : : "x9", "memory");
}

#endif
/* NOLINTEND(readability-non-const-parameter) */

#endif /* PLUMBLINE_STRESS_RUNTIME_TESTING_C_ASSEMBLY_H_ */
