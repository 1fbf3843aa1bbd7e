#include "plumbline/core/base/system_limits.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace plumbline::internal {
namespace {

template <typename Number>
void Tighten(std::optional<Number>& limit, Number other) {
  limit = std::min(limit.value_or(other), other);
}

// No limit reads "max" or -1.
void ReadGroup(const std::string& folder, GroupLimits& limits) {
  for (const char* file : {"/memory.max", "/memory.limit_in_bytes"}) {
    if (std::size_t bytes = 0; std::ifstream(folder + file) >> bytes)
      Tighten(limits.memory_bytes, bytes);
  }
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    if (quota > 0) std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) Tighten(limits.cores, quota / period);
}

std::size_t PageBytes() {
  return static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

GroupLimits ReadGroupLimits(const std::string& root) {
  GroupLimits limits;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // ID:CONTROLLERS:PATH, with no controllers for v2.
    const std::vector<std::string> fields =
        absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const std::string& kind = fields[1];
    if (!kind.empty() && kind != "memory" && kind != "cpu" &&
        kind != "cpu,cpuacct")
      continue;
    const std::string mount = absl::StrCat(root, "/sys/fs/cgroup/", kind);
    for (std::string path = fields[2]; path.size() > 1 && path[0] == '/';
         path.resize(path.rfind('/')))
      ReadGroup(mount + path, limits);
    ReadGroup(mount, limits);
  }
  return limits;
}

const GroupLimits& OwnGroupLimits() {
  static const GroupLimits kLimits = ReadGroupLimits("");
  return kLimits;
}

std::size_t AvailableMemory() {
  const std::size_t machine =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * PageBytes();
  return std::min(machine, OwnGroupLimits().memory_bytes.value_or(machine));
}

std::size_t ResidentBytes(const std::string& process) {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::ifstream("/proc/" + process + "/statm") >> mapped >> resident;
  return resident * PageBytes();
}

}  // namespace plumbline::internal
