// One line on a terminal that says how a long job is going.

#ifndef PLUMBLINE_CLI_PROGRESS_LINE_H_
#define PLUMBLINE_CLI_PROGRESS_LINE_H_

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace plumbline::internal {

// It shows only if standard error is a terminal, and only after half a second.
class ProgressLine {
 public:
  // `describe` runs on another thread.
  explicit ProgressLine(std::function<std::string()> describe);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  // Makes way for other output. A live one comes back.
  static void Erase();
  // For one that another process may have left.
  static void EraseAny();

 private:
  void Show(const std::function<std::string()>& describe);

  std::mutex mutex_;
  std::condition_variable changed_;
  bool done_ = false;
  std::thread thread_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_PROGRESS_LINE_H_
