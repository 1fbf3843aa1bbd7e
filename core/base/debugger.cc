#include "plumbline/core/base/debugger.h"

#include <fstream>

namespace plumbline::internal {

bool DebuggerIsAttached(const std::string& process) {
  std::ifstream status("/proc/" + process + "/status");
  for (std::string word; status >> word;) {
    if (word == "TracerPid:") return status >> word && word != "0";
  }
  return false;
}

}  // namespace plumbline::internal
