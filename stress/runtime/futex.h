// Linux's futex, on which atomic::wait and the standard's semaphores, latches
// and barriers rest. It gives no edge: the atomics around it do.

#ifndef PLUMBLINE_STRESS_RUNTIME_FUTEX_H_
#define PLUMBLINE_STRESS_RUNTIME_FUTEX_H_

#include <cstdint>
#include <ctime>

namespace plumbline::internal {

class Thread;

// As the system call, but an error is returned as its negative.
long Futex(Thread& thread, const int* word, int operation, int value,
           const timespec* limit, std::uint32_t bits);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_FUTEX_H_
