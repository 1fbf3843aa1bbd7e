// What the machine, and the control groups of a container or a batch job, allow
// this process.

#ifndef PLUMBLINE_CORE_BASE_SYSTEM_LIMITS_H_
#define PLUMBLINE_CORE_BASE_SYSTEM_LIMITS_H_

#include <cstddef>
#include <optional>
#include <string>

namespace plumbline::internal {

struct GroupLimits {
  std::optional<double> cores;
  std::optional<std::size_t> memory_bytes;
};

// The tightest of any group that holds the process, under cgroups v1 or v2.
// `root` goes before the paths in /proc and /sys.
GroupLimits ReadGroupLimits(const std::string& root);

// This process's, read once.
const GroupLimits& OwnGroupLimits();

// The machine's, or the group's if that is less: past either, the kernel kills
// the process and there is no verdict at all.
std::size_t AvailableMemory();

// Of `process`, an id or "self"; 0 if it is gone.
std::size_t ResidentBytes(const std::string& process = "self");

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_SYSTEM_LIMITS_H_
