#include "plumbline/core/base/parallel.h"

#include <future>
#include <system_error>
#include <vector>

namespace plumbline::internal {

void RunOnThreads(std::size_t threads, const std::function<void()>& work) {
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < threads) {
    try {
      helpers.push_back(std::async(std::launch::async, std::cref(work)));
    } catch (const std::system_error&) {
      break;
    }
  }
  work();
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace plumbline::internal
