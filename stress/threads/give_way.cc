#include "plumbline/stress/threads/give_way.h"

#include <sys/prctl.h>

#include <algorithm>
#include <ctime>
#include <thread>
#include <utility>

namespace plumbline::internal {
namespace {

using std::chrono::steady_clock;

constexpr std::chrono::microseconds kSlowYield(500);
constexpr std::chrono::milliseconds kBusySpell(250);
// The run's own long checks make a yield slow now and then; other programs do
// so all the time. One slow yield weighs as much as this many quick ones.
constexpr int kSlowWeight = 16;
constexpr int kBusyScore = 4 * kSlowWeight;

thread_local int slowness = 0;
thread_local steady_clock::time_point busy_until;

// For a slow yield: whether, since the one before, the whole process has had
// less than half a core. Beside programs of low priority slow yields are rare,
// and yet take nearly all the time.
bool IsStarved(steady_clock::time_point now) {
  thread_local steady_clock::time_point then;
  thread_local std::clock_t used_then = 0;
  const std::clock_t used = std::clock();
  const std::chrono::duration<double> had(
      static_cast<double>(used - std::exchange(used_then, used)) /
      CLOCKS_PER_SEC);
  const steady_clock::time_point before = std::exchange(then, now);
  return before > busy_until && 2 * had < now - before;
}

}  // namespace

bool MachineIsBusy() { return steady_clock::now() < busy_until; }

void GiveWay() {
  const steady_clock::time_point start = steady_clock::now();
  if (start < busy_until) {
    Nap(std::chrono::microseconds(20));
    return;
  }
  std::this_thread::yield();
  const steady_clock::time_point end = steady_clock::now();
  slowness += end - start <= kSlowYield ? -1
              : IsStarved(end)          ? kBusyScore
                                        : kSlowWeight;
  slowness = std::clamp(slowness, 0, kBusyScore);
  if (slowness == kBusyScore) busy_until = end + kBusySpell;
}

void Nap(std::chrono::microseconds length) {
  thread_local bool slack_removed = false;
  if (!std::exchange(slack_removed, true)) prctl(PR_SET_TIMERSLACK, 1UL);
  std::this_thread::sleep_for(length);
}

}  // namespace plumbline::internal
