#include "plumbline/core/base/debugger.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace plumbline::internal {

bool DebuggerIsAttached() {
  const int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  std::array<char, 1024> status{};
  const bool known = read(file, status.data(), status.size() - 1) > 0;
  close(file);
  return known && std::strstr(status.data(), "TracerPid:\t") != nullptr &&
         std::strstr(status.data(), "TracerPid:\t0") == nullptr;
}

}  // namespace plumbline::internal
