// The subcommands. main.cc fills in their arguments.

#ifndef PLUMBLINE_CLI_COMMANDS_H_
#define PLUMBLINE_CLI_COMMANDS_H_

#include <optional>
#include <string>
#include <vector>

#include "plumbline/checkers/check.h"
#include "plumbline/cli/output.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {

struct ListCommand {
  ExitStatus Run() const;

  bool json = false;
};

struct CheckCommand {
  ExitStatus Run() const;

  std::vector<std::string> files;
  std::string format = "auto";
  CheckOptions options;
  bool order = false;
  bool json = false;
};

struct StressCommand {
  static constexpr const char* kDefaultOut = "plumbline-out";

  ExitStatus Run() const;

  std::vector<std::string> objects;  // All, as a self-check, if empty.
  StressOptions options;
  std::string clock = "auto";
  std::optional<std::string> out;
  bool keep = false;
  bool json = false;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_COMMANDS_H_
