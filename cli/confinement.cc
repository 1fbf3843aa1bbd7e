#include "plumbline/cli/confinement.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "plumbline/checkers/budget.h"
#include "plumbline/core/base/sanitizers.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/system_limits.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"

namespace plumbline::internal {
namespace {

// Whichever process first leaves kConfined decides, so a job is never killed
// half way through its output.
enum class Custody : std::uint8_t { kConfined, kReleased, kCondemned };

bool Decide(std::atomic<Custody>& custody, Custody decision) {
  Custody confined = Custody::kConfined;
  return custody.compare_exchange_strong(confined, decision) ||
         confined == decision;
}

[[noreturn]] void RunAsChild(const ConfinedJob& job, pid_t parent,
                             std::atomic<Custody>& custody, int pipe) noexcept {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
    std::_Exit(1);
  const auto release = [&custody] {
    if (!Decide(custody, Custody::kReleased)) std::_Exit(1);
  };
  const std::string answer = job(release);
  release();
  std::_Exit(WriteAll(pipe, answer) ? 0 : 1);
}

class Warden {
 public:
  explicit Warden(const HardLimits& limits) : limits_(limits) {
    // A sanitizer's own memory is not the job's.
    constexpr std::size_t kRoom =
        PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0 ? 256 << 20 : kLeastMemoryBytes;
    if (limits.memory_bytes)
      most_bytes_ = std::max(*limits.memory_bytes, ResidentBytes() + kRoom);
  }

  // Empty while there is none.
  std::string Objection(pid_t child) const {
    if (StopRequested()) return kInterrupted;
    if (limits_.time &&
        std::chrono::steady_clock::now() - start_ >= *limits_.time)
      return TimeLimitReason(*limits_.time);
    if (most_bytes_ && ResidentBytes(Concat(child)) > *most_bytes_)
      return MemoryLimitReason(*most_bytes_);
    return "";
  }

 private:
  const HardLimits limits_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  std::optional<std::size_t> most_bytes_;
};

absl::StatusOr<std::string> AwaitAnswer(const Warden& warden, pid_t child,
                                        std::atomic<Custody>& custody,
                                        int pipe) {
  std::string answer;
  while (true) {
    pollfd readable = {.fd = pipe, .events = POLLIN, .revents = 0};
    if (poll(&readable, 1, /*timeout=*/1) > 0) {
      std::array<char, 4096> buffer{};
      const ssize_t bytes = read(pipe, buffer.data(), buffer.size());
      if (bytes <= 0) return answer;
      answer.append(buffer.data(), bytes);
    } else if (const std::string objection = warden.Objection(child);
               !objection.empty() && Decide(custody, Custody::kCondemned)) {
      kill(child, SIGKILL);
      return absl::CancelledError(objection);
    }
  }
}

}  // namespace

std::string MemoryLimitReason(std::size_t bytes) {
  return Concat("the memory limit of ", Counted(bytes, "byte"), " was reached");
}

absl::StatusOr<std::string> RunConfined(const HardLimits& limits,
                                        const ConfinedJob& job) {
  const Warden warden(limits);
  const SharedWithChild<std::atomic<Custody>> custody;
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return SystemError("cannot make a pipe");
  // If it is ignored, as some launchers leave it, there is no status to await.
  std::signal(SIGCHLD, SIG_DFL);
  std::cout.flush();
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) RunAsChild(job, parent, *custody, ends[1]);
  absl::StatusOr<std::string> answer = "";
  if (child < 0) answer = SystemError("cannot start a process");
  close(ends[1]);
  int status = 0;
  if (child > 0) {
    answer = AwaitAnswer(warden, child, *custody, ends[0]);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
  }
  close(ends[0]);
  if (!answer.ok() || status == 0) return answer;
  // Nobody reads the output any more.
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPIPE) std::raise(SIGPIPE);
  return absl::InternalError(
      WIFSIGNALED(status)
          ? Concat("the check was ended by signal ", WTERMSIG(status))
          : Concat("the check exited with ", WEXITSTATUS(status)));
}

}  // namespace plumbline::internal
