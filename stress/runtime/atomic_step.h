// One atomic operation as a step: the store that it meets, its edges, and its
// record.

#ifndef PLUMBLINE_STRESS_RUNTIME_ATOMIC_STEP_H_
#define PLUMBLINE_STRESS_RUNTIME_ATOMIC_STEP_H_

#include <atomic>
#include <cstdint>

#include "plumbline/stress/memory/weak_memory.h"
#include "plumbline/stress/runtime/thread.h"

namespace plumbline::internal {

class AtomicStep {
 public:
  // Returns once the scheduler has chosen the thread. A compare-exchange that
  // `is_weak` may fail for no reason. It keeps `access`, and may change it.
  AtomicStep(Thread& thread, AtomicAccess& access, bool is_weak = false);
  AtomicStep(const AtomicStep&) = delete;
  AtomicStep& operator=(const AtomicStep&) = delete;

  // The operation is to be done on this, with plain accesses. It is a copy if
  // the operation does not meet the newest store.
  void* cell() const { return cell_; }
  bool fails_anyway() const { return access_.fails_anyway; }

  void Finish(bool wrote);

 private:
  void Reorder();
  void Choose(bool is_weak);

  Thread& thread_;
  AtomicAccess& access_;
  void* cell_;
  bool stepped_ = false;
  bool fenced_after_ = false;
  WeakMemory* memory_ = nullptr;
};

void AtomicFence(Thread& thread, std::memory_order order);

// The kernel's side of a futex has a full barrier. To wait, it then reads the
// newest value of the word.
void FenceInTheKernel(Thread& thread);
void ReadInTheKernel(Thread& thread, const int* word);

// In the table of libstdc++'s atomic::wait.
bool IsInTheLibrarysWaiters(const void* cell);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ATOMIC_STEP_H_
