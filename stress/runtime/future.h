// What future.cc needs of the runtime, whose headers it must not instrument.

#ifndef PLUMBLINE_STRESS_RUNTIME_FUTURE_H_
#define PLUMBLINE_STRESS_RUNTIME_FUTURE_H_

namespace plumbline::internal {

// Calls libstdc++'s own _Make_ready::_M_set. Returns whether the thread is
// under test.
bool RegisterWithTheLibrary(void* make_ready);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_FUTURE_H_
