// What all locks share ([thread.mutex.requirements]). Locking and unlocking are
// steps, and each unlock synchronises with the later locks; but a reader's only
// with a writer's. The lock's own bytes are not used.

#ifndef PLUMBLINE_STRESS_RUNTIME_LOCK_H_
#define PLUMBLINE_STRESS_RUNTIME_LOCK_H_

#include <cstdint>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "plumbline/stress/runtime/cell.h"

namespace plumbline::internal {

class Thread;

struct Lock {
  bool IsHeldBy(int thread) const;
  bool IsHeld() const { return owner >= 0 || !sharers.empty(); }

  int owner = -1;
  int depth = 0;
  std::vector<int> sharers;
  // Of what is done once: the threads that have found it done.
  std::vector<int> passed;
};

class Locks {
 public:
  // It lasts as long as the schedule.
  Lock& operator[](const volatile void* lock) {
    return locks_[AddressOf(lock)];
  }
  bool HasSeen(const volatile void* lock) const {
    return locks_.contains(AddressOf(lock));
  }

  bool IsAnyHeldBy(int thread) const;

  // It changes whenever the lock does. Part of the file format.
  std::uint64_t BitsOf(const void* lock) const;

  // Whatever is made there next is not held.
  void Forget(std::uintptr_t address, std::size_t size);
  void Clear() {
    if (!locks_.empty()) locks_.clear();
  }

 private:
  absl::node_hash_map<std::uintptr_t, Lock> locks_;
};

enum class Hold : std::uint8_t { kAlone, kShared, kRecursive };

// Unless it `waits`, it returns false where it would have to.
bool AcquireLock(Thread& thread, const volatile void* lock, Hold hold,
                 bool waits, Cell cell = Cell::kMutex);

// It is a violation if the thread does not hold it. Unless it `publishes`, it
// gives no edge.
void ReleaseLock(Thread& thread, const volatile void* lock,
                 Cell cell = Cell::kMutex, bool publishes = true);

// For making or destroying a lock or the like: a plain write.
void Renew(Thread& thread, const volatile void* object);
// The same, unless it is held; then it gives EBUSY.
int DestroyLock(Thread& thread, const volatile void* lock);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_LOCK_H_
