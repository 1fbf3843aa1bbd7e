// The subcommands. main.cc fills in their arguments.

#ifndef PLUMBLINE_CLI_COMMANDS_H_
#define PLUMBLINE_CLI_COMMANDS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "plumbline/checkers/check.h"
#include "plumbline/cli/findings.h"
#include "plumbline/cli/output.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/stress/catalog/catalog.h"
#include "plumbline/stress/catalog/measure/measure.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {

inline constexpr const char* kDefaultOut = "plumbline-out";
inline constexpr int kMaxK = 1000;

// `asked`, or with a warning as many threads as the object takes.
int ThreadsWithin(const CatalogEntry& entry, int asked);

struct ListCommand {
  ExitStatus Run() const;

  bool json = false;
};

struct CheckCommand {
  ExitStatus Run() const;

  std::vector<std::string> files;  // Or folders.
  ReadOptions read;
  CheckOptions options;
  ExplainOptions explain;
  std::optional<std::string> junit;
  bool order = false;
  bool json = false;
};

// On standard output.
struct ConvertCommand {
  ExitStatus Run() const;

  std::string file;
  ReadOptions read;
  std::string to;
  std::string model;
  std::optional<Value> initial;
};

struct StressCommand {
  ExitStatus Run() const;

  std::vector<std::string> objects;  // All, as a self-check, if empty.
  StressOptions options;
  int k = kDefaultK;
  std::string clock = "auto";
  std::optional<std::string> out;
  ExplainOptions explain;
  std::optional<std::string> junit;
  bool sharded = false;
  bool keep = false;
  bool json = false;
};

struct ExploreCommand {
  ExitStatus Run() const;

  std::string object;
  ExploreOptions options;
  int k = kDefaultK;
  std::optional<std::string> out;
  ExplainOptions explain;
  std::optional<std::string> junit;
  bool sharded = false;
  bool json = false;
};

struct MergeCommand {
  ExitStatus Run() const;

  std::vector<std::string> files;  // Or folders.
  std::optional<std::string> junit;
  bool json = false;
};

struct ReplayCommand {
  ExitStatus Run() const;

  std::string file;
  std::uint64_t break_at = 0;
  std::chrono::duration<double> timeout{30};
  ExplainOptions explain;
  bool json = false;
};

struct MeasureCommand {
  ExitStatus Run() const;

  std::string object;
  MeasureOptions options;
  bool table = false;
  bool csv = false;
  bool svg = false;
  bool json = false;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_COMMANDS_H_
