/* It is compiled twice: as Concurrency Kit comes, and with CK_USE_CC_BUILTINS.
 */

#include <ck_fifo.h>
#include <ck_ring.h>
#include <ck_spinlock.h>
#include <ck_stack.h>

#include "c_types.h"

struct StackNode {
  ck_stack_entry_t entry;
  int item;
};

static void InitStack(void* stack) { ck_stack_init(stack); }

/* "upmc" asks that no node be pushed twice. */
static bool PushOnStack(void* stack, void* memory, int item) {
  struct StackNode* node = memory;
  node->item = item;
  ck_stack_push_upmc(stack, &node->entry);
  return true;
}

static bool PopFromStack(void* stack, int* item) {
  const struct StackNode* node = (struct StackNode*)ck_stack_pop_upmc(stack);
  if (node != NULL) *item = node->item;
  return node != NULL;
}

struct Ring {
  ck_ring_t positions;
  ck_ring_buffer_t slots[4];
};

static void InitRing(void* object) {
  struct Ring* ring = object;
  ck_ring_init(&ring->positions, 4);
}

#define RING_OPERATIONS(Name, kind)                                           \
  static bool PushOn##Name(void* object, void* node, int item) {              \
    struct Ring* ring = object;                                               \
    *(int*)node = item;                                                       \
    return ck_ring_enqueue_##kind(&ring->positions, ring->slots, node);       \
  }                                                                           \
  static bool PopFrom##Name(void* object, int* item) {                        \
    struct Ring* ring = object;                                               \
    const int* node = NULL;                                                   \
    if (!ck_ring_dequeue_##kind(&ring->positions, ring->slots, (void*)&node)) \
      return false;                                                           \
    *item = *node;                                                            \
    return true;                                                              \
  }
RING_OPERATIONS(SpscRing, spsc)
RING_OPERATIONS(MpmcRing, mpmc)

#ifdef CK_F_FIFO_MPMC
struct Fifo {
  ck_fifo_mpmc_t ends;
  ck_fifo_mpmc_entry_t stub;
};

struct FifoNode {
  ck_fifo_mpmc_entry_t entry;
  int item;
};

static void InitFifo(void* object) {
  struct Fifo* fifo = object;
  ck_fifo_mpmc_init(&fifo->ends, &fifo->stub);
}

static bool PushOnFifo(void* fifo, void* memory, int item) {
  struct FifoNode* node = memory;
  node->item = item;
  ck_fifo_mpmc_enqueue(fifo, &node->entry, &node->item);
  return true;
}

static bool PopFromFifo(void* fifo, int* item) {
  const int* value = NULL;
  ck_fifo_mpmc_entry_t* garbage = NULL;
  if (!ck_fifo_mpmc_dequeue(fifo, (void*)&value, &garbage)) return false;
  *item = *value;
  return true;
}
#endif

#define LOCK_OPERATIONS(Name, kind)                  \
  static void Lock##Name(void* lock, void* node) {   \
    (void)node;                                      \
    ck_spinlock_##kind##_lock(lock);                 \
  }                                                  \
  static void Unlock##Name(void* lock, void* node) { \
    (void)node;                                      \
    ck_spinlock_##kind##_unlock(lock);               \
  }
LOCK_OPERATIONS(Fas, fas)
LOCK_OPERATIONS(Ticket, ticket)

static void LockMcs(void* lock, void* node) {
  ck_spinlock_mcs_lock((ck_spinlock_mcs_t*)lock, node);
}
static void UnlockMcs(void* lock, void* node) {
  ck_spinlock_mcs_unlock((ck_spinlock_mcs_t*)lock, node);
}

#if CK_USE_CC_BUILTINS
#define TYPES kCkWithBuiltins
#else
#define TYPES kCkWithAssembly
#endif

const struct CkTypes TYPES = {
    .stack = {InitStack, PushOnStack, PopFromStack},
    .spsc_ring = {InitRing, PushOnSpscRing, PopFromSpscRing},
    .mpmc_ring = {InitRing, PushOnMpmcRing, PopFromMpmcRing},
#ifdef CK_F_FIFO_MPMC
    .mpmc_fifo = {InitFifo, PushOnFifo, PopFromFifo},
#endif
    .fas_lock = {LockFas, UnlockFas},
    .ticket_lock = {LockTicket, UnlockTicket},
    .mcs_lock = {LockMcs, UnlockMcs},
};
