// What the cases are made of. scripts/benchmarks/relacy_faults.cc gives the
// same names to Relacy's types.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_FAULTS_PRIMITIVES_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_FAULTS_PRIMITIVES_H_

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "plumbline/stress/subject/framework.h"

namespace plumbline_faults {

template <typename T>
using Atomic = std::atomic<T>;
// Shared, and so checked for races.
template <typename T>
using Plain = T;
using Mutex = std::mutex;
using Lock = std::unique_lock<Mutex>;
using Condition = std::condition_variable;

constexpr auto kRelaxed = std::memory_order_relaxed;
constexpr auto kAcquire = std::memory_order_acquire;
constexpr auto kRelease = std::memory_order_release;
constexpr auto kAcqRel = std::memory_order_acq_rel;
constexpr auto kSeqCst = std::memory_order_seq_cst;

inline void Fence(std::memory_order order) { std::atomic_thread_fence(order); }
inline void Yield() { std::this_thread::yield(); }

// An assertion that NDEBUG leaves in.
inline void Require(bool holds, const char* file = __builtin_FILE(),
                    int line = __builtin_LINE()) {
  if (!holds) plumbline::internal::FailAnAssertion(file, line, "Require");
}

}  // namespace plumbline_faults

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_FAULTS_PRIMITIVES_H_
