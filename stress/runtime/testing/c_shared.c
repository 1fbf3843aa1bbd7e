/* A shared library whose constants lie with its code, after its last function.
 */

#include "c_code.h"

/* On x86-64 and on AArch64, each word reads as an atomic instruction. */
static const unsigned kTable[] = {0x88ff0787, 0x88ff0787, 0x88ff0787,
                                  0x88ff0787};

int lookups;

bool TableIsWhole(int words) {
  ++lookups;
  for (int i = 0; i < words; ++i) {
    if (((const volatile unsigned*)kTable)[i] != 0x88ff0787) return false;
  }
  return true;
}
