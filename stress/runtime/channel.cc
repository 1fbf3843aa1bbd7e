#include "plumbline/stress/runtime/channel.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

namespace plumbline::internal {

// Not std::atomic::wait, whose futex is private to a process.
void Channel::Baton::Give() {
  given_ = 1;
  syscall(SYS_futex, &given_, FUTEX_WAKE, 1, nullptr, nullptr, 0);
}

bool Channel::Baton::Take(std::chrono::milliseconds patience) {
  const timespec limit = {patience.count() / 1000,
                          patience.count() % 1000 * 1'000'000};
  while (given_.exchange(0) == 0) {
    if (syscall(SYS_futex, &given_, FUTEX_WAIT, 0, &limit, nullptr, 0) != 0 &&
        errno == ETIMEDOUT)
      return false;
  }
  return true;
}

}  // namespace plumbline::internal
