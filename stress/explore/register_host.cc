#include "plumbline/stress/explore/register_host.h"

#include <stdexcept>
#include <utility>

#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

void RegisterHost::Enter(int who) {
  if (who == kScheduler) {
    current_process.hook = outer_hook_;
  } else if (!hooked_) {
    outer_hook_ = std::exchange(current_process.hook, execution);
  }
  hooked_ = who != kScheduler;
}

void RegisterHost::MakeObject(int threads) {
  workload_ = venue.target.fresh(threads);
  if (workload_.before || workload_.after || workload_.broken_invariant ||
      venue.target.set_up_thread) {
    throw std::invalid_argument(
        "a set-up, a drain or an invariant needs real threads, or "
        "plumbline_instrument");
  }
}

void RegisterHost::RunThread(int thread, std::uint64_t operations) {
  Worker worker(thread, operations, *execution, nullptr);
  workload_.run(worker);
}

void RegisterHost::LeakObject() { std::construct_at(&workload_); }

}  // namespace plumbline::internal
