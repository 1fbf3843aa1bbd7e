// Opens the locks that a crash inside the allocator has left shut.
//
// glibc finds most double frees while it holds an arena's lock, and aborts
// before it has changed anything. That thread is then parked, and whoever next
// needs the arena would wait for ever. Nothing names the lock, but the kernel
// tells what a thread waits for. So one thread frees a block of each arena that
// the run has used, and another opens any lock at which the first is stuck.

#ifndef PLUMBLINE_STRESS_THREADS_HEAP_LOCKS_H_
#define PLUMBLINE_STRESS_THREADS_HEAP_LOCKS_H_

#include <sys/types.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

namespace plumbline::internal {

class HeapLocks {
 public:
  // Notes the calling thread's arena.
  explicit HeapLocks(int workers);

  // Each worker calls it once.
  void NoteArena(int worker);

  // Returns once each of those arenas can be used. Only for when no parked
  // thread has left one half changed.
  void TryEach();

  // For another thread to call every millisecond meanwhile. It allocates
  // nothing, and without /proc it does nothing.
  void OpenIfStuck();

 private:
  std::vector<std::unique_ptr<char[]>> blocks_;
  std::atomic<pid_t> trying_ = 0;  // The thread in TryEach.
  std::uintptr_t awaited_ = 0;
  int looks_ = 0;  // In a row, that found it waiting there.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_HEAP_LOCKS_H_
