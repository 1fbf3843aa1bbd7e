#include "plumbline/core/base/cores.h"

#include <sched.h>

#include <algorithm>
#include <cmath>

#include "plumbline/core/base/system_limits.h"

namespace plumbline::internal {

std::vector<int> AllowedCores() {
  std::vector<int> cores;
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof(mask), &mask) != 0) return cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &mask)) cores.push_back(core);
  }
  return cores;
}

std::size_t CoreCount() {
  const auto allowed = static_cast<double>(AllowedCores().size());
  const double usable =
      std::min(allowed, std::ceil(OwnGroupLimits().cores.value_or(allowed)));
  return std::max<std::size_t>(1, static_cast<std::size_t>(usable));
}

bool PinToCore(int core) {
  cpu_set_t mask;
  CPU_ZERO(&mask);
  CPU_SET(core, &mask);
  return sched_setaffinity(0, sizeof(mask), &mask) == 0;
}

}  // namespace plumbline::internal
