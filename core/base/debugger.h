// Whether a process is being debugged.

#ifndef PLUMBLINE_CORE_BASE_DEBUGGER_H_
#define PLUMBLINE_CORE_BASE_DEBUGGER_H_

#include <string>

namespace plumbline::internal {

// `process` is its id, or "self".
bool DebuggerIsAttached(const std::string& process = "self");

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_DEBUGGER_H_
