#include "plumbline/core/lanes.h"

#include <functional>
#include <map>
#include <queue>

namespace plumbline::internal {

Lanes AssignLanes(const History& history) {
  constexpr std::size_t kMostProcesses = 64;
  using Busy = std::pair<Stamp, std::uint32_t>;  // Until when, and which lane.
  struct Group {
    std::priority_queue<Busy, std::vector<Busy>, std::greater<>> busy;
    std::uint32_t first_lane = 0;
  };
  std::map<std::int64_t, Group> groups;
  for (const Operation& op : history) {
    if (groups.size() <= kMostProcesses) groups.try_emplace(op.process);
  }
  const bool shared = groups.size() > kMostProcesses;
  if (shared) groups.clear();
  const auto group_of = [&](OpIndex index) -> Group& {
    return groups[shared ? 0 : history[index].process];
  };

  Lanes result = {{}, std::vector<std::uint32_t>(history.size())};
  for (const OpIndex index : OrderByCall(history)) {
    auto& busy = group_of(index).busy;
    auto lane = static_cast<std::uint32_t>(busy.size());
    if (!busy.empty() && busy.top().first < history[index].call) {
      lane = busy.top().second;
      busy.pop();
    }
    busy.emplace(history[index].ret, lane);
    result.lane_of_op[index] = lane;
  }
  for (auto& [process, group] : groups) {
    group.first_lane = static_cast<std::uint32_t>(result.lanes.size());
    result.lanes.insert(result.lanes.end(), group.busy.size(),
                        {shared ? std::nullopt : std::optional(process)});
  }
  for (OpIndex index = 0; index < history.size(); ++index)
    result.lane_of_op[index] += group_of(index).first_lane;
  return result;
}

}  // namespace plumbline::internal
