// POSIX's mutexes, on which those of C++ and C11 rest.

#ifndef PLUMBLINE_STRESS_RUNTIME_MUTEX_H_
#define PLUMBLINE_STRESS_RUNTIME_MUTEX_H_

#include <pthread.h>

#include "plumbline/stress/runtime/clock.h"

namespace plumbline::internal {

// These return what the POSIX functions do. With a deadline, it may give up at
// any step at which the mutex is held.
int LockMutex(Thread& thread, pthread_mutex_t* mutex, Deadline deadline = {});
int UnlockMutex(Thread& thread, pthread_mutex_t* mutex);

// Whether it is of a kind whose unlock by another thread gives EPERM, and this
// is such a one.
bool RefusesUnlock(Thread& thread, const pthread_mutex_t* mutex);

// thrd_success and the like, for an error number.
int ResultOfC11(int error);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_MUTEX_H_
