#include "c_assembly.h"

#include <sched.h>
#include <stdatomic.h>

#include "c_code.h"

static bool is_right;
static int word;
static int guarded;
static atomic_int count;

static void Count(int index) {
  (void)index;
  Increment(&word);
}

void CountInAssembly(void) {
  RunOnTwoThreads(Count);
  Require(word == 2);
}

static void (*volatile increment)(int* count) = IncrementInAssembly;

static void CountByPointer(int index) {
  (void)index;
  increment(&word);
}

void CountInAssemblyByPointer(void) { RunOnTwoThreads(CountByPointer); }

static void CountLostRaces(int index) {
  int seen = count;
  if (!atomic_compare_exchange_strong(&count, &seen, index + 1))
    Increment(&word);
}

void CountInAssemblyOnlyAfterALostRace(void) {
  RunOnTwoThreads(CountLostRaces);
}

static void UseFence(int index) {
  count = index;
  Fence();
}

void FenceInAssembly(void) { RunOnTwoThreads(UseFence); }

static void UseLock(int index) {
  while (Swap(&word, 1) != 0) {
  }
  guarded += index;
  Store(&word, 0);
}

void LockInAssembly(void) { RunOnTwoThreads(UseLock); }

static void LoseAnUpdate(int index) {
  (void)index;
  Increment(&word);
  count = count + 1;
}

void LoseAnUpdateBesideAssembly(void) {
  RunOnTwoThreads(LoseAnUpdate);
  Require(count == 2);
}

static void UseHarmless(int index) {
  DoNoHarm();
  __asm__ volatile("" : : : "memory");
  if (++count > 2) Increment(&word); /* Never. */
  if (!is_right) guarded += index;
}

void UseHarmlessAssembly(bool right) {
  is_right = right;
  RunOnTwoThreads(UseHarmless);
}

static void PublishPlainly(int index) {
  if (index == 0) {
    guarded = 7;
    Store(&word, 1);
  } else if (Load(&word) == 1) {
    Require(guarded == 7);
  }
}

void PublishWithPlainAssembly(void) { RunOnTwoThreads(PublishPlainly); }

/* It loses updates on real threads, but has no step at which it could here. */
static void CountPlainly(int index) {
  (void)index;
  Store(&word, Load(&word) + 1);
}

void CountWithPlainAssembly(void) {
  RunOnTwoThreads(CountPlainly);
  Require(word == 2);
}

static void SpinPlainly(int index) {
  if (index == 1) Store(&word, 1);
  while (Load(&word) == 0) {
  }
}

void SpinWithPlainAssembly(void) { RunOnTwoThreads(SpinPlainly); }

void SpinOnNothing(void) {
  for (int turn = 0;; turn ^= 1) __asm__ volatile("" : : "r"(turn));
}

/* GCC tells of neither the copy out of one call nor that into the other. */
struct Wide {
  long parts[3];
};

static struct Wide wide;

__attribute__((noinline)) struct Wide MakeWide(long part) {
  return (struct Wide){{part, part, part}};
}

__attribute__((noinline)) long SumOfWide(struct Wide value) {
  return value.parts[0] + value.parts[1] + value.parts[2];
}

static void PassStructs(int index) {
  if (index == 0) {
    wide = MakeWide(2);
    count = 1;
    return;
  }
  while (count == 0) sched_yield();
  Require(SumOfWide(wide) == 6);
}

void PassStructsByValue(void) { RunOnTwoThreads(PassStructs); }
