// syscall(), through which libraries reach what glibc has no function for.

#include <sched.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/futex.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

// Every thread's would otherwise be the worker's. No real one is so high.
pid_t IdOf(const Thread& thread) { return (1 << 23) + thread.index; }

}  // namespace

PLUMBLINE_MODEL(pid_t, gettid, (), (), IdOf(thread))

PLUMBLINE_REPLACE(long, syscall,
                  (long number, long a, long b, long c, long d, long e,
                   long f)) {
  if (under_test == nullptr) return original_syscall(number, a, b, c, d, e, f);
  const auto as_int = [](long argument) { return static_cast<int>(argument); };
  // These go to the models of their functions.
  switch (number) {
    case SYS_gettid:
      return gettid();
    case SYS_sched_yield:
      return sched_yield();
    case SYS_clock_gettime:
      return clock_gettime(as_int(a), PointerTo<timespec>(b));
    case SYS_nanosleep:
      return nanosleep(PointerTo<timespec>(a), PointerTo<timespec>(b));
    case SYS_getrandom:
      return getrandom(PointerTo(a), b, as_int(c));
    case SYS_getcpu:
      return getcpu(PointerTo<unsigned>(a), PointerTo<unsigned>(b));
    case SYS_mmap:
      return static_cast<long>(
          AddressOf(mmap(PointerTo(a), b, as_int(c), as_int(d), as_int(e), f)));
    case SYS_munmap:
      return munmap(PointerTo(a), b);
    case SYS_futex:
    case SYS_membarrier:
    case SYS_rseq:
    case SYS_futex_waitv:
    case SYS_clone:
    case SYS_clone3:
      break;
    default:
      return original_syscall(number, a, b, c, d, e, f);
  }
  const InRuntime runtime(PLUMBLINE_CALLER, Since::kVersion1InProgram);
  Thread& thread = *runtime.thread;
  if (number == SYS_clone || number == SYS_clone3)
    thread.Refuse("a thread started with clone cannot be explored");
  if (number == SYS_futex_waitv)
    thread.Refuse("a futex can be explored only with wait and wake");
  if (number == SYS_membarrier && a != 0)
    thread.Refuse("membarrier cannot be explored");
  // Code that asks for those two is told that there are none, and takes its
  // other way.
  const long result = number != SYS_futex
                          ? -ENOSYS
                          : Futex(thread, PointerTo<int>(a), as_int(b),
                                  as_int(c), PointerTo<timespec>(d), as_int(f));
  if (result >= 0) return result;
  errno = as_int(-result);
  return -1;
}

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
