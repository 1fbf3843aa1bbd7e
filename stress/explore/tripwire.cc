#include "plumbline/stress/explore/tripwire.h"

#include <dlfcn.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <system_error>

#include "plumbline/core/base/debugger.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {
namespace {

// The watcher sends the last.
constexpr std::array kTrippingSignals = {SIGSEGV, SIGBUS,  SIGFPE, SIGILL,
                                         SIGABRT, SIGTRAP, SIGSYS};
constexpr std::size_t kSpareStackBytes = 8 << 20;

// At the foot of the stack for signals. A handler cannot use a thread_local,
// since the fault may be about just that; see runtime/storage.h.
struct Tag {
  static constexpr std::uint64_t kMagic = 0x706c'756d'6274'7269;
  std::uint64_t magic;
  Tripwire* tripwire;
};

std::mutex tripwires_mutex;
int tripwires = 0;
std::array<struct sigaction, NSIG> actions_before_tripwires;

bool HasASanitizer() {
  static const bool kHas =
      dlsym(RTLD_DEFAULT, "__sanitizer_set_death_callback") != nullptr;
  return kHas;
}

}  // namespace

Tripwire::Tripwire(Host& host)
    : host_(host), thread_(static_cast<pid_t>(syscall(SYS_gettid))) {
  if (HasASanitizer()) return;
  void* const memory =
      mmap(nullptr, 2 * kSpareStackBytes, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (memory == MAP_FAILED)
    throw std::system_error(errno, std::generic_category(),
                            "cannot map a stack");
  stacks_ = {static_cast<char*>(memory), 2 * kSpareStackBytes};

  sem_init(&dismissed_, 0, 0);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stacks_.data() + kSpareStackBytes,
                        kSpareStackBytes);
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_SETMASK, &signals, &earlier_mask_);
  const auto watch = [](void* self) -> void* {
    static_cast<Tripwire*>(self)->Watch();
    return nullptr;
  };
  const int error = pthread_create(&watcher_, &attributes, watch, this);
  pthread_attr_destroy(&attributes);
  signals = earlier_mask_;
  for (const int signal : kTrippingSignals) {
    if (error == 0) sigdelset(&signals, signal);
  }
  pthread_sigmask(SIG_SETMASK, &signals, nullptr);
  if (error != 0) {
    munmap(stacks_.data(), stacks_.size());
    throw std::system_error(error, std::generic_category(),
                            "cannot start a thread");
  }

  *static_cast<Tag*>(memory) = {Tag::kMagic, this};
  const stack_t stack = {
      .ss_sp = memory, .ss_flags = 0, .ss_size = kSpareStackBytes};
  sigaltstack(&stack, &earlier_stack_);
  Install();
}

Tripwire::~Tripwire() {
  if (stacks_.empty()) return;
  sem_post(&dismissed_);
  pthread_join(watcher_, nullptr);
  sem_destroy(&dismissed_);
  Uninstall();
  sigaltstack(&earlier_stack_, nullptr);
  pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
  munmap(stacks_.data(), stacks_.size());
}

void Tripwire::Install() {
  // Each time, so that it comes before the destructors of the statics.
  std::atexit([] {
    stack_t stack{};
    syscall(SYS_sigaltstack, nullptr,
            &stack);  // The runtime refuses the function.
    Tripwire* tripwire = Of(stack);
    const Mishap mishap = {Mishap::Kind::kExit};
    if (tripwire != nullptr && !tripwire->host_.Absorb(mishap))
      tripwire->Trip(mishap);
  });
  const std::lock_guard lock(tripwires_mutex);
  ++tripwires;
  struct sigaction action{};
  action.sa_sigaction = OnSignal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const int signal : kTrippingSignals) {
    struct sigaction earlier{};
    sigaction(signal, &action, &earlier);
    if (earlier.sa_sigaction != OnSignal)
      actions_before_tripwires[signal] = earlier;
  }
}

void Tripwire::Uninstall() {
  const std::lock_guard lock(tripwires_mutex);
  if (--tripwires > 0) return;
  for (const int signal : kTrippingSignals)
    sigaction(signal, &actions_before_tripwires[signal], nullptr);
}

Tripwire* Tripwire::Of(const stack_t& stack) {
  if (stack.ss_size != kSpareStackBytes || stack.ss_sp == nullptr)
    return nullptr;
  const auto* tag = static_cast<const Tag*>(stack.ss_sp);
  return tag->magic == Tag::kMagic ? tag->tripwire : nullptr;
}

// The linker may choose an instrumented copy of any inline function, so it
// calls none until the host has had its say.
void Tripwire::OnSignal(int signal, siginfo_t* info, void* context) {
  if (Tripwire* tripwire = Of(static_cast<ucontext_t*>(context)->uc_stack)) {
    Mishap mishap = {Mishap::Kind::kSignal, signal, info, context};
    if (tripwire->host_.Absorb(mishap)) return;
    if (signal == SIGSYS && tripwire->stuck_.exchange(false))
      mishap.kind = Mishap::Kind::kStuck;
    tripwire->Trip(mishap);
    if (mishap.kind == Mishap::Kind::kStuck) return;
  }
  sigaction(signal, &actions_before_tripwires[signal], nullptr);
  syscall(SYS_tgkill, getpid(), syscall(SYS_gettid), signal);
}

void Tripwire::Trip(const Mishap& mishap) {
  if (!host_.pulse.under_test.load(std::memory_order_relaxed)) return;
  rescuing_ = true;
  Fault fault = host_.Describe(mishap, host_.execution->actor());
  // It may have stopped inside the allocator. Too large for a thread's cache.
  fault.reason.reserve(4096);
  rescuing_ = false;
  host_.execution->Fail(std::move(fault));
}

// It counts its own looks instead of reading a clock, so that a process that
// was suspended does not seem stuck. It allocates nothing and writes no global.
void Tripwire::Watch() {
  using Seconds = std::chrono::duration<double>;
  const Seconds timeout = host_.venue.hang_timeout;
  const auto period = std::chrono::duration_cast<std::chrono::nanoseconds>(
      std::clamp(timeout / 4, Seconds(0.001), Seconds(0.1)));
  std::uint64_t beats_seen = 0;
  for (Seconds silence(0);;) {
    timespec deadline{};
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_nsec += period.count();
    deadline.tv_sec += deadline.tv_nsec / std::nano::den;
    deadline.tv_nsec %= std::nano::den;
    if (sem_clockwait(&dismissed_, CLOCK_MONOTONIC, &deadline) == 0) return;
    const std::uint64_t beats =
        host_.pulse.beats.load(std::memory_order_relaxed);
    const bool still = beats == beats_seen &&
                       host_.pulse.under_test.load(std::memory_order_relaxed);
    beats_seen = beats;
    silence = still ? Seconds(silence + period) : Seconds(0);
    if (silence <
        (rescuing_ ? std::max(timeout, Seconds(30)) : host_.StepTimeout()))
      continue;
    silence = Seconds(0);
    if (DebuggerIsAttached()) continue;
    if (rescuing_) {
      WriteAll(STDERR_FILENO,
               "plumbline: the object has crashed and left the heap locked; "
               "run it with `isolate` to get the schedule\n");
      syscall(SYS_exit_group, 1);
    }
    stuck_ = true;
    syscall(SYS_tgkill, getpid(), thread_, SIGSYS);
  }
}

}  // namespace plumbline::internal
