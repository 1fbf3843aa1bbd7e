// Lets another thread of the run have this core for a moment.

#ifndef PLUMBLINE_STRESS_THREADS_GIVE_WAY_H_
#define PLUMBLINE_STRESS_THREADS_GIVE_WAY_H_

#include <chrono>

namespace plumbline::internal {

// Yields, unless the machine is busy: a yield would then hand a whole time
// slice to some other program, so it takes a short Nap instead.
void GiveWay();

// Whether the calling thread's recent yields have been slow.
bool MachineIsBusy();

// Sleeps without the 50 microseconds that Linux adds by default.
void Nap(std::chrono::microseconds length);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_GIVE_WAY_H_
