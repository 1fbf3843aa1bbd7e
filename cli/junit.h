// A report in the XML that CI servers read.

#ifndef PLUMBLINE_CLI_JUNIT_H_
#define PLUMBLINE_CLI_JUNIT_H_

#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "plumbline/cli/output.h"

namespace plumbline::internal {

// Does nothing if it has no path.
class JunitReport {
 public:
  JunitReport(std::string suite, std::optional<std::string> path)
      : suite_(std::move(suite)), path_(std::move(path)) {}

  absl::Status CheckDestination(std::span<const std::string> inputs = {}) const;

  // A test case, from its line of --json. What is undecided counts as an error.
  void Add(const std::string& json_line, ExitStatus status);

  // Writes the file. Returns `status`, unless that fails.
  ExitStatus Finish(ExitStatus status) const;

 private:
  std::string suite_;
  std::optional<std::string> path_;
  std::string cases_;
  int tests_ = 0;
  int failures_ = 0;
  int errors_ = 0;
  double seconds_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_JUNIT_H_
