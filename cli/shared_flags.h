// The flags, and the help, that several subcommands have.

#ifndef PLUMBLINE_CLI_SHARED_FLAGS_H_
#define PLUMBLINE_CLI_SHARED_FLAGS_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "plumbline/checkers/check.h"
#include "plumbline/cli/findings.h"
#include "plumbline/cli/flags.h"
#include "plumbline/cli/units.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/stress/catalog/catalog.h"
#include "plumbline/stress/shard.h"

namespace plumbline::internal {

inline constexpr const char* kExitStatusHelp =
    "Exit status: 0 linearizable; 1 violation, hang or crash; 2 bad usage or\n"
    "input; 3 undecided within the limits. 2 outranks 1, and 1 outranks 3.";

inline constexpr const char* kDefaultOut = "plumbline-out";
inline constexpr int kMaxK = 1000;

// For Flags::Parsed.
inline auto Whole(
    std::uint64_t lowest,
    std::uint64_t highest = std::numeric_limits<std::uint64_t>::max()) {
  return
      [=](std::string_view text) { return ParseWhole(text, lowest, highest); };
}

void AddCheckFlags(Flags flags, CheckOptions& options);
void AddExplainFlags(Flags flags, ExplainOptions& options);
void AddJunitFlag(Flags flags, std::optional<std::string>& path);

// Of the subcommands that run an object of the catalogue.
struct RunFlags {
  void AddRunFlags(Flags flags, std::uint64_t& seed, Shard& shard);

  int k = kDefaultK;
  std::optional<std::string> out;
  ExplainOptions explain;
  std::optional<std::string> junit;
  bool sharded = false;
};

// For --threads: `asked`, or with a warning as many as the object takes.
int ThreadsWithin(const CatalogEntry& entry, int asked);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_SHARED_FLAGS_H_
