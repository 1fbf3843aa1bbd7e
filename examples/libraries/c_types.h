/* The types of the C libraries, whose headers are not all valid C++, behind one
 * interface. */

#ifndef LIBRARIES_C_TYPES_H_
#define LIBRARIES_C_TYPES_H_

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* The test owns all memory: an object's, which starts as zeroes, and a node for
 * each item, which lasts as long as the object. */
#define OBJECT_BYTES 512
#define NODE_BYTES 64

struct CContainer {
  void (*init)(void* object);
  bool (*push)(void* object, void* node, int item);
  bool (*pop)(void* object, int* item);
};

/* A thread gives the same node to each of its calls. */
struct CLock {
  void (*lock)(void* object, void* node);
  void (*unlock)(void* object, void* node);
};

struct CkTypes {
  struct CContainer stack;
  struct CContainer spsc_ring; /* Each ring holds 3. */
  struct CContainer mpmc_ring;
  struct CContainer mpmc_fifo; /* Only with assembly. */
  struct CLock fas_lock;
  struct CLock ticket_lock;
  struct CLock mcs_lock;
};

extern const struct CkTypes kCkWithAssembly;
extern const struct CkTypes kCkWithBuiltins;

extern const struct CContainer kUrcuWfcqueue;
extern const struct CContainer kUrcuWfstack;
extern const struct CContainer kUrcuLfstack;

struct cds_lfht* NewUrcuTable(void);
void FreeUrcuTable(struct cds_lfht* table);
bool UrcuInsert(struct cds_lfht* table, void* node, int key);
bool UrcuErase(struct cds_lfht* table, int key);
bool UrcuContains(struct cds_lfht* table, int key);

#ifdef __cplusplus
}
#endif

#endif /* LIBRARIES_C_TYPES_H_ */
