#include "plumbline/cli/progress_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <utility>

#include "absl/strings/str_format.h"
#include "plumbline/cli/terminal.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"

namespace plumbline::internal {
namespace {

constexpr std::string_view kEraseLine = "\r\x1b[K";

std::atomic<bool> line_is_shown = false;

// A line that wraps could not be erased. A character that is not ASCII takes no
// more columns than bytes.
std::string FittedToTerminal(std::string text) {
  winsize size{};
  const bool known =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  std::size_t end = known ? size.ws_col - 1 : 79;
  if (end >= text.size()) return text;
  while (end > 0 && (text[end] & 0xC0) == 0x80) --end;
  text.resize(end);
  return text;
}

}  // namespace

ProgressLine::ProgressLine(std::function<std::string()> describe) {
  if (TakesEscapes(STDERR_FILENO))
    thread_ = std::thread(&ProgressLine::Show, this, std::move(describe));
}

ProgressLine::~ProgressLine() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  changed_.notify_one();
  thread_.join();
  Erase();
}

void ProgressLine::Erase() {
  if (line_is_shown.exchange(false)) WriteAll(STDERR_FILENO, kEraseLine);
}

void ProgressLine::EraseAny() {
  if (TakesEscapes(STDERR_FILENO)) WriteAll(STDERR_FILENO, kEraseLine);
}

void ProgressLine::Show(const std::function<std::string()>& describe) {
  using std::chrono::steady_clock;
  const steady_clock::time_point start = steady_clock::now();
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, std::chrono::milliseconds(500),
                            [this] { return done_; })) {
    const auto seconds =
        (steady_clock::now() - start) / std::chrono::seconds(1);
    const std::string text =
        absl::StrFormat("%d:%02d:%02d %s", seconds / 3600, seconds / 60 % 60,
                        seconds % 60, Printable(describe()));
    WriteAll(STDERR_FILENO, Concat(kEraseLine, FittedToTerminal(text)));
    line_is_shown = true;
  }
}

}  // namespace plumbline::internal
