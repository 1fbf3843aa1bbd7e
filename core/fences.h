// The processor fences that keep an operation between its two stamps.
//
// They are inline assembly so that ThreadSanitizer sees nothing: it must not
// take the recorder for synchronisation between threads.

#ifndef PLUMBLINE_CORE_FENCES_H_
#define PLUMBLINE_CORE_FENCES_H_

#include <atomic>

namespace plumbline::internal {

// No later instruction starts until the earlier ones have finished. Reading a
// counter is not a memory access, so a memory fence alone does not order it.
inline void InstructionFence() {
#if defined(__x86_64__)
  asm volatile("lfence" ::: "memory");
#elif defined(__aarch64__)
  asm volatile("isb" ::: "memory");
#else
  std::atomic_thread_fence(std::memory_order_seq_cst);
#endif
}

// Waits until every core can see this thread's earlier stores.
inline void DrainStores() {
#if defined(__x86_64__)
  // As Intel's manual says under RDTSC. A locked no-op is cheaper, but orders
  // only accesses: AMD's Zen 2 reads the counter with the store still unseen.
  asm volatile("mfence" ::: "memory");
#elif defined(__aarch64__)
  // A dmb would only order accesses among themselves. This waits for them, but
  // lets the counter be read meanwhile, so an InstructionFence must follow.
  // docs/aarch64.md has the sources.
  asm volatile("dsb ish" ::: "memory");
#else
  std::atomic_thread_fence(std::memory_order_seq_cst);
#endif
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FENCES_H_
