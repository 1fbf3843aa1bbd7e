// Whether this process is being debugged.

#ifndef PLUMBLINE_CORE_BASE_DEBUGGER_H_
#define PLUMBLINE_CORE_BASE_DEBUGGER_H_

namespace plumbline::internal {

// It allocates nothing and takes no lock.
bool DebuggerIsAttached();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_DEBUGGER_H_
