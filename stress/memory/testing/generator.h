// Random litmus programs.

#ifndef PLUMBLINE_STRESS_MEMORY_TESTING_GENERATOR_H_
#define PLUMBLINE_STRESS_MEMORY_TESTING_GENERATOR_H_

#include "plumbline/core/base/random.h"
#include "plumbline/stress/memory/testing/litmus.h"

namespace plumbline::internal::litmus {

// It has 2 to 4 threads and up to 10 instructions. A thread has at most one
// weak compare-and-swap, so that an engine may bound spurious failures.
//
// Orders matter only on a cycle through threads and locations, and instructions
// drawn independently seldom make one. So most programs are built around such a
// cycle, often with nearly enough seq_cst to forbid it.
Program RandomProgram(Random& random);

// One that is more likely to show a fault in an engine. Of four programs, one
// is as above, one has outcomes that no interleaving has, one has outcomes that
// only seq_cst forbids, and one is a classic (classics.h) with a few changes:
// some clauses of psc need a shape that chance hardly ever makes.
Program TellingProgram(Random& random);

// With acquire, release or both in place of each seq_cst.
Program WithoutSeqCst(Program program);

}  // namespace plumbline::internal::litmus

#endif  // PLUMBLINE_STRESS_MEMORY_TESTING_GENERATOR_H_
