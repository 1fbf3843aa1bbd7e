/* Part of an instrumented shared library, but not instrumented itself. */

#include "c_assembly.h"
#include "c_code.h"

void IncrementInPrecompiledCode(int* count) { Increment(count); }
