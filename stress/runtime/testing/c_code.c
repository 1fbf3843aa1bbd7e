#include "c_code.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <threads.h>

void Require(bool condition) {
  if (!condition) abort();
}

static void* RunSecond(void* routine) {
  (*(void (**)(int))routine)(1);
  return NULL;
}

void RunOnTwoThreads(void (*routine)(int index)) {
  pthread_t second;
  Require(pthread_create(&second, NULL, RunSecond, (void*)&routine) == 0);
  routine(0);
  Require(pthread_join(second, NULL) == 0);
}

struct Tickets {
  atomic_int next;
};

struct Tickets* NewTickets(void) {
  struct Tickets* tickets = malloc(sizeof(*tickets));
  atomic_init(&tickets->next, 0);
  return tickets;
}

void FreeTickets(struct Tickets* tickets) { free(tickets); }

int TakeTicket(struct Tickets* tickets, bool right) {
  if (right) return atomic_fetch_add(&tickets->next, 1);
  const int mine = atomic_load(&tickets->next);
  atomic_store(&tickets->next, mine + 1);
  return mine;
}

/* Each schedule starts with these as they are here. */
static bool is_right;
static int guarded;

static void Run(void (*routine)(int index), bool right) {
  is_right = right;
  RunOnTwoThreads(routine);
}

struct Triple {
  int parts[3];
};

static _Atomic int product = 1;
static _Atomic double sum;
static _Atomic struct Triple triple;

static void UseOperators(int index) {
  if (is_right) {
    product *= 3;
  } else {
    product = product * 3;
  }
  sum += 2;
  triple = (struct Triple){{index, index, index}};
  const struct Triple seen = triple;
  Require(seen.parts[0] == seen.parts[2]);
}

void CountWithOperators(bool right) {
  Run(UseOperators, right);
  Require(product == 9 && sum == 4);
}

static atomic_flag busy = ATOMIC_FLAG_INIT;

static void UseTheFlag(int index) {
  while (atomic_flag_test_and_set_explicit(&busy, memory_order_acquire)) {
  }
  guarded += index;
  if (is_right) {
    atomic_flag_clear_explicit(&busy, memory_order_release);
  } else {
    atomic_flag_clear_explicit(&busy, memory_order_relaxed);
  }
}

void LockWithAFlag(bool right) { Run(UseTheFlag, right); }

static void UseTheFlagsFunctions(int index) {
  if (index == 0) {
    while ((atomic_flag_test_and_set)(&busy)) thrd_yield();
    ++guarded;
    (atomic_flag_clear)(&busy);
    return;
  }
  while ((atomic_flag_test_and_set_explicit)(&busy, memory_order_acquire)) {
  }
  ++guarded;
  if (is_right) (atomic_thread_fence)(memory_order_release);
  (atomic_flag_clear_explicit)(&busy, memory_order_relaxed);
}

void LockWithTheFlagsFunctions(bool right) { Run(UseTheFlagsFunctions, right); }

static atomic_bool published;

static void UseFences(int index) {
  if (index == 0) {
    guarded = 7;
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(&published, true, memory_order_relaxed);
  } else if (atomic_load_explicit(&published, memory_order_relaxed)) {
    if (is_right) atomic_thread_fence(memory_order_acquire);
    atomic_signal_fence(memory_order_seq_cst);
    Require(guarded == 7);
  }
}

void PublishWithFences(bool right) { Run(UseFences, right); }

static int word;

static void UseBuiltins(int index) {
  int expected = 1;
  if (index == 0) {
    guarded = 7;
    __atomic_store_n(&word, 1, __ATOMIC_RELEASE);
  } else if (is_right ? __atomic_compare_exchange_n(&word, &expected, 2, false,
                                                    __ATOMIC_ACQUIRE,
                                                    __ATOMIC_RELAXED)
                      : __atomic_exchange_n(&word, 2, __ATOMIC_RELAXED) == 1) {
    Require(guarded == 7);
  }
}

void PublishWithBuiltins(bool right) { Run(UseBuiltins, right); }

static void UseSyncLock(int index) {
  while (__sync_lock_test_and_set(&word, 1) != 0) sched_yield();
  if (is_right) guarded += index;
  __sync_lock_release(&word);
  if (!is_right) guarded += index;
}

void LockWithSync(bool right) { Run(UseSyncLock, right); }

/* Store buffering: with a full barrier, one thread sees the other. */
static int raised[2];
static int own_word[2];
static bool saw_the_other[2];
static void (*barrier)(int* own);

static void Meet(int index) {
  __atomic_store_n(&raised[index], 1, __ATOMIC_RELAXED);
  barrier(&own_word[index]);
  saw_the_other[index] = __atomic_load_n(&raised[1 - index], __ATOMIC_RELAXED);
}

static void MeetAcross(void (*between)(int* own)) {
  barrier = between;
  RunOnTwoThreads(Meet);
  Require(saw_the_other[0] || saw_the_other[1]);
}

/* NOLINTBEGIN(readability-non-const-parameter) */
static void Synchronize(int* own) {
  (void)own;
  __sync_synchronize();
}
static void SyncUpdate(int* own) { __sync_fetch_and_add(own, 1); }
static void FailedSyncSwap(int* own) {
  Require(!__sync_bool_compare_and_swap(own, 1, 2));
}
/* None of these is a full barrier. */
static void SyncTestAndSet(int* own) { (void)__sync_lock_test_and_set(own, 1); }
static void SyncRelease(int* own) { __sync_lock_release(own); }
static void AtomicUpdate(int* own) {
  __atomic_fetch_add(own, 1, __ATOMIC_SEQ_CST);
}
/* NOLINTEND(readability-non-const-parameter) */

void MeetAcrossSyncSynchronize(bool right) {
  MeetAcross(right ? Synchronize : SyncRelease);
}
void MeetAcrossASyncUpdate(bool right) {
  MeetAcross(right ? SyncUpdate : AtomicUpdate);
}
void MeetAcrossAFailedSyncSwap(bool right) {
  MeetAcross(right ? FailedSyncSwap : SyncTestAndSet);
}

static pthread_mutex_t posix_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t posix_changed = PTHREAD_COND_INITIALIZER;

static void UsePthreads(int index) {
  pthread_mutex_lock(&posix_mutex);
  if (index == 0) {
    while (guarded == 0) pthread_cond_wait(&posix_changed, &posix_mutex);
  } else {
    guarded = 1;
    if (is_right) pthread_cond_signal(&posix_changed);
  }
  pthread_mutex_unlock(&posix_mutex);
}

void WaitWithPthreads(bool right) { Run(UsePthreads, right); }

static mtx_t c11_mutex;
static cnd_t c11_changed;
static thrd_t c11_self;

static int Announce(void* right) {
  mtx_lock(&c11_mutex);
  c11_self = thrd_current();
  guarded = 1;
  if (*(bool*)right) cnd_broadcast(&c11_changed);
  mtx_unlock(&c11_mutex);
  return 5;
}

void WaitWithC11Threads(bool right) {
  thrd_t other;
  int result = 0;
  Require(mtx_init(&c11_mutex, mtx_plain) == thrd_success &&
          cnd_init(&c11_changed) == thrd_success &&
          thrd_create(&other, Announce, &right) == thrd_success);
  mtx_lock(&c11_mutex);
  while (guarded == 0) cnd_wait(&c11_changed, &c11_mutex);
  Require(thrd_equal(c11_self, other) && !thrd_equal(other, thrd_current()));
  mtx_unlock(&c11_mutex);
  Require(thrd_join(other, &result) == thrd_success && result == 5);
  cnd_destroy(&c11_changed);
  mtx_destroy(&c11_mutex);
}

static once_flag once = ONCE_FLAG_INIT;

static void SetUp(void) {
  thrd_yield();
  ++guarded;
}

static void UseOnce(int index) {
  if (is_right || index == 0) call_once(&once, SetUp);
  Require(guarded <= 1);
}

void SetUpOnce(bool right) { Run(UseOnce, right); }

static _Thread_local int mine = 3;
static tss_t key;
static atomic_int destroyed;

static void Destroy(void* value) { destroyed += *(int*)value; }

static void UseOwnValues(int index) {
  int* const value = is_right ? &mine : &guarded;
  Require(mine == 3 && tss_get(key) == NULL);
  *value = 10 + index;
  tss_set(key, value);
  thrd_yield();
  Require(*(int*)tss_get(key) == 10 + index);
}

void KeepValuesApart(bool right) {
  Require(tss_create(&key, Destroy) == thrd_success);
  Run(UseOwnValues, right);
  Require(destroyed == 11);
}
