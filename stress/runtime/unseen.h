// Finds out what code the threads run that the runtime cannot see into:
// precompiled libraries and system calls. For inline assembly, see
// hidden_atomics.h.
//
// It has the processor trap after each instruction of one schedule. All such
// code is taken to synchronise, with itself and with the atomics, so a failure
// that is still found is surely one. It sees nothing on other processors than
// x86-64.

#ifndef PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_
#define PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_

#include <ucontext.h>

#include <cstdint>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/explore/host.h"

namespace plumbline::internal {

class Thread;
class World;

// From the return of a signal's handler on. False if the processor cannot.
bool TrapAfterEachInstruction(ucontext_t& context, bool traps);

class UnseenWatch {
 public:
  // Only for a failure does it count the C++ library's own atomics.
  UnseenWatch(World& world, Doubts doubts) : world_(world), doubts_(doubts) {}

  // As a thread goes back to the code under test.
  static void Resume();

  // In the trap's handler, before the instruction. `thread` is null in the
  // runtime.
  void OnInstruction(Thread* thread, ucontext_t& context);

  // For a thread's atomic access, before and after its own edges.
  static void OnAcquire(Thread& thread);
  static void OnRelease(Thread& thread);

 private:
  std::optional<std::string> Identify(std::uintptr_t code) const;

  World& world_;
  const Doubts doubts_;
  // A trap can take tens of microseconds in a virtual machine. Past this many,
  // the rest goes unwatched.
  std::int64_t instructions_left_ = doubts_.any() ? 150'000 : 40'000;
  absl::flat_hash_map<std::uintptr_t, std::optional<std::string>> known_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_
