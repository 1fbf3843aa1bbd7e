#include "plumbline/core/base/system_limits.h"

#include <gtest/gtest.h>

#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

GroupLimits LimitsOf(const std::map<std::string, std::string>& files) {
  const ScratchFolder root;
  for (const auto& [path, content] : files) {
    std::filesystem::create_directories(
        std::filesystem::path(root.Path(path)).parent_path());
    root.Write(path, content);
  }
  return ReadGroupLimits(root.path());
}

TEST(SystemLimitsTest, TakesTheTightestOfTheGroupsAbove) {
  const GroupLimits limits =
      LimitsOf({{"proc/self/cgroup", "0::/job/step\n"},
                {"sys/fs/cgroup/job/step/cpu.max", "max 100000\n"},
                {"sys/fs/cgroup/job/step/memory.max", "4096\n"},
                {"sys/fs/cgroup/job/cpu.max", "250000 100000\n"},
                {"sys/fs/cgroup/job/memory.max", "max\n"},
                {"sys/fs/cgroup/memory.max", "8192\n"},
                {"sys/fs/cgroup/other/cpu.max", "1000 100000\n"}});
  EXPECT_EQ(limits.cores, 2.5);
  EXPECT_EQ(limits.memory_bytes, 4096);
}

TEST(SystemLimitsTest, ReadsVersion1AndDoesWithoutGroups) {
  const GroupLimits limits =
      LimitsOf({{"proc/self/cgroup", "3:cpu,cpuacct:/a\n2:memory:/\n"},
                {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
                {"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_quota_us", "50000\n"},
                {"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_period_us", "100000\n"},
                {"sys/fs/cgroup/memory/memory.limit_in_bytes", "1024\n"}});
  EXPECT_EQ(limits.cores, 0.5);
  EXPECT_EQ(limits.memory_bytes, 1024);
  EXPECT_EQ(LimitsOf({}).cores, std::nullopt);
}

}  // namespace
}  // namespace plumbline::internal
