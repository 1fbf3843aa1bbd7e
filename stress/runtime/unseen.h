// Finds out what code the threads run that the runtime cannot see into:
// precompiled libraries and system calls. For inline assembly, see
// hidden_atomics.h.
//
// It has the processor trap after each instruction of one schedule. All such
// code is taken to synchronise, with itself and with the atomics, so a failure
// that is still found is surely one.

#ifndef PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_
#define PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_

#include <ucontext.h>

#include <cstdint>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/runtime/stepper.h"

namespace plumbline::internal {

class Thread;
class World;

class UnseenWatch {
 public:
  // Only for a failure does it count the C++ library's own atomics.
  UnseenWatch(World& world, Doubts doubts) : world_(world), doubts_(doubts) {}

  // As a thread goes back to the code under test.
  static void Resume();

  // In the handler of SIGTRAP: whether it is one of those before an
  // instruction. `thread` is null in the runtime.
  bool OnTrap(Thread* thread, const siginfo_t& info, ucontext_t& context);

  // For a thread's atomic access, before and after its own edges.
  static void OnAcquire(Thread& thread);
  static void OnRelease(Thread& thread);

 private:
  void OnInstruction(Thread* thread, const ucontext_t& context);
  std::optional<std::string> Identify(std::uintptr_t code) const;

  World& world_;
  const Doubts doubts_;
  // A trap can take tens of microseconds in a virtual machine. Past this many,
  // the rest goes unwatched.
  std::int64_t instructions_left_ = doubts_.any() ? 150'000 : 40'000;
  Stepper stepper_{static_cast<std::size_t>(instructions_left_)};
  absl::flat_hash_map<std::uintptr_t, std::optional<std::string>> known_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_UNSEEN_H_
