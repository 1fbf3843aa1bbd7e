/* This makes the queue and the stacks inline. The hash table is precompiled. */
#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier) */

#include <urcu/urcu-bp.h>
/* It needs a flavour of RCU first. */
#include <urcu/lfstack.h>
#include <urcu/rculfhash.h>
#include <urcu/wfcqueue.h>
#include <urcu/wfstack.h>

#include "c_types.h"

struct Node {
  union {
    struct cds_wfcq_node in_queue;
    struct cds_wfs_node in_wfstack;
    struct cds_lfs_node in_lfstack;
    struct cds_lfht_node in_table;
  };
  int item;
};

static struct Node* Holding(void* memory, int item) {
  struct Node* node = memory;
  node->item = item;
  return node;
}

static bool Take(const void* node, int* item) {
  if (node != NULL) *item = ((const struct Node*)node)->item;
  return node != NULL;
}

struct Queue {
  struct cds_wfcq_head head;
  struct cds_wfcq_tail tail;
};

static void InitQueue(void* object) {
  struct Queue* queue = object;
  cds_wfcq_init(&queue->head, &queue->tail);
}

static bool PushOnQueue(void* object, void* memory, int item) {
  struct Queue* queue = object;
  struct cds_wfcq_node* node = &Holding(memory, item)->in_queue;
  cds_wfcq_node_init(node);
  cds_wfcq_enqueue(&queue->head, &queue->tail, node);
  return true;
}

static bool PopFromQueue(void* object, int* item) {
  struct Queue* queue = object;
  return Take(cds_wfcq_dequeue_blocking(&queue->head, &queue->tail), item);
}

const struct CContainer kUrcuWfcqueue = {InitQueue, PushOnQueue, PopFromQueue};

static void InitWfstack(void* stack) { cds_wfs_init(stack); }

static bool PushOnWfstack(void* stack, void* memory, int item) {
  struct cds_wfs_node* node = &Holding(memory, item)->in_wfstack;
  cds_wfs_node_init(node);
  cds_wfs_push((struct cds_wfs_stack*)stack, node);
  return true;
}

static bool PopFromWfstack(void* stack, int* item) {
  return Take(cds_wfs_pop_blocking(stack), item);
}

const struct CContainer kUrcuWfstack = {InitWfstack, PushOnWfstack,
                                        PopFromWfstack};

static void InitLfstack(void* stack) { cds_lfs_init(stack); }

static bool PushOnLfstack(void* stack, void* memory, int item) {
  struct cds_lfs_node* node = &Holding(memory, item)->in_lfstack;
  cds_lfs_node_init(node);
  cds_lfs_push((struct cds_lfs_stack*)stack, node);
  return true;
}

static bool PopFromLfstack(void* stack, int* item) {
  return Take(cds_lfs_pop_blocking(stack), item);
}

const struct CContainer kUrcuLfstack = {InitLfstack, PushOnLfstack,
                                        PopFromLfstack};

/* With two buckets, so that keys share their lists. */
struct cds_lfht* NewUrcuTable(void) {
  return cds_lfht_new_flavor(2, 2, 2, 0, &urcu_bp_flavor, NULL);
}

void FreeUrcuTable(struct cds_lfht* table) {
  struct cds_lfht_iter place;
  struct cds_lfht_node* node = NULL;
  urcu_bp_read_lock();
  cds_lfht_for_each(table, &place, node) cds_lfht_del(table, node);
  urcu_bp_read_unlock();
  cds_lfht_destroy(table, NULL);
}

static int HasKey(struct cds_lfht_node* node, const void* key) {
  return ((struct Node*)node)->item == *(const int*)key;
}

static struct cds_lfht_node* LookUp(struct cds_lfht* table, int key) {
  struct cds_lfht_iter place;
  cds_lfht_lookup(table, key, HasKey, &key, &place);
  return cds_lfht_iter_get_node(&place);
}

bool UrcuInsert(struct cds_lfht* table, void* node, int key) {
  struct cds_lfht_node* fresh = &Holding(node, key)->in_table;
  urcu_bp_read_lock();
  const bool added =
      cds_lfht_add_unique(table, key, HasKey, &key, fresh) == fresh;
  urcu_bp_read_unlock();
  return added;
}

bool UrcuErase(struct cds_lfht* table, int key) {
  urcu_bp_read_lock();
  struct cds_lfht_node* node = LookUp(table, key);
  const bool erased = node != NULL && cds_lfht_del(table, node) == 0;
  urcu_bp_read_unlock();
  return erased;
}

bool UrcuContains(struct cds_lfht* table, int key) {
  urcu_bp_read_lock();
  const bool found = LookUp(table, key) != NULL;
  urcu_bp_read_unlock();
  return found;
}
