#include "plumbline/core/base/child.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <system_error>
#include <utility>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Calls read or write until all the bytes have passed.
template <typename Byte, typename Transfer>
bool TransferAll(Transfer transfer, int descriptor, Byte* bytes,
                 std::size_t size) {
  while (size > 0) {
    const ssize_t count = transfer(descriptor, bytes, size);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    bytes += count;
    size -= count;
  }
  return true;
}

absl::Status CannotStart() {
  return absl::ResourceExhaustedError(Concat(
      "cannot start a process: ", std::generic_category().message(errno)));
}

[[noreturn]] void DoJob(const std::function<void(Outbox)>& job, pid_t parent,
                        int descriptor) noexcept {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
    std::_Exit(1);
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  job(Outbox(descriptor));
  std::_Exit(0);
}

}  // namespace

void Outbox::Send(std::string_view message) const {
  const std::uint64_t size = message.size();
  if (!TransferAll(write, descriptor_, reinterpret_cast<const char*>(&size),
                   sizeof(size)) ||
      !TransferAll(write, descriptor_, message.data(), size)) {
    std::_Exit(1);
  }
}

absl::StatusOr<Child> Child::Start(const std::function<void(Outbox)>& job) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return CannotStart();
  std::fflush(nullptr);  // Or both would print what is buffered.
  const pid_t parent = getpid();
  const pid_t id = fork();
  if (id == 0) {
    close(ends[0]);
    DoJob(job, parent, ends[1]);
  }
  absl::Status status = id < 0 ? CannotStart() : absl::OkStatus();
  close(ends[1]);
  Child child(id, ends[0]);
  if (!status.ok()) return status;
  return child;
}

Child::Child(Child&& other) noexcept
    : id_(std::exchange(other.id_, -1)),
      descriptor_(std::exchange(other.descriptor_, -1)) {}

Child::~Child() {
  if (id_ > 0) {
    kill(id_, SIGKILL);
    Reap();
  }
  if (descriptor_ >= 0) close(descriptor_);
}

std::vector<Child*> Child::Ready(std::span<Child* const> children,
                                 std::chrono::milliseconds patience) {
  std::vector<pollfd> lines;
  for (const Child* child : children)
    lines.push_back({child->descriptor_, POLLIN, 0});
  poll(lines.data(), lines.size(), static_cast<int>(patience.count()));
  std::vector<Child*> ready;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].revents != 0) ready.push_back(children[i]);
  }
  return ready;
}

std::optional<std::string> Child::Receive() const {
  std::uint64_t size = 0;
  if (!TransferAll(read, descriptor_, reinterpret_cast<char*>(&size),
                   sizeof(size)))
    return std::nullopt;
  std::string message(size, '\0');
  if (!TransferAll(read, descriptor_, message.data(), size))
    return std::nullopt;
  return message;
}

int Child::Reap() {
  int status = 0;
  while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  id_ = -1;
  return status;
}

std::string DescribeEnd(int status) {
  if (!WIFSIGNALED(status)) return Concat("exits with ", WEXITSTATUS(status));
  const char* name = sigabbrev_np(WTERMSIG(status));
  return name != nullptr ? Concat("dies of SIG", name)
                         : Concat("dies of signal ", WTERMSIG(status));
}

void* MapShared(std::size_t bytes) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  return start;
}

void UnmapShared(void* start, std::size_t bytes) { munmap(start, bytes); }

}  // namespace plumbline::internal
