#include "c_assembly.h"
#include "c_code.h"

void IncrementInAssembly(int* count) { Increment(count); }
