#include "plumbline/stress/runtime/sites.h"

#include <unistd.h>

#include <cstdio>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

struct SiteTable {
  std::mutex mutex;
  std::map<Site, std::uint32_t> numbers;
  std::vector<Site> sites;
  std::map<std::uintptr_t, std::string>
      line_of_address;  // Empty if it has none of the user's.
};

SiteTable& Table() {
  static SiteTable table;
  return table;
}

std::string OutputOf(const std::string& command) {
  std::string output;
  FILE* pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) return output;
  for (int letter = 0; (letter = std::fgetc(pipe)) != EOF;)
    output += static_cast<char>(letter);
  pclose(pipe);
  return output;
}

bool IsUsersLine(absl::string_view line) {
  for (const char* theirs :
       {"/c++/", "/lib/gcc/", "/boost/atomic/", "/include/plumbline/",
        "/plumbline/stress/subject", "/plumbline/checkers/", "??:"}) {
    if (absl::StrContains(line, theirs)) return false;
  }
  return !line.empty() && !absl::EndsWith(line, ":?") &&
         !absl::EndsWith(line, ":0");
}

// All that are not known yet, since reading the debug information is the cost.
// The program is not position independent, so its addresses are the file's.
void LookUp(SiteTable& table) {
  constexpr std::size_t kLongestCommand = 100'000;
  std::string addresses;
  for (const Site& site : table.sites) {
    for (const std::uintptr_t address : site) {
      if (address == 0 || addresses.size() > kLongestCommand ||
          !table.line_of_address.emplace(address, "").second)
        continue;
      absl::StrAppend(&addresses, " ",
                      absl::Hex(address - 1));  // In the call, not after it.
    }
  }
  const std::string output =
      OutputOf(Concat("addr2line -a -i -e /proc/", getpid(), "/exe", addresses,
                      " 2>/dev/null"));
  std::string* found = nullptr;
  for (absl::string_view line : absl::StrSplit(output, '\n')) {
    line = line.substr(0, line.find(" (discriminator"));
    if (absl::StartsWith(line, "0x")) {
      found =
          &table.line_of_address[std::stoull(std::string(line), nullptr, 16) +
                                 1];
    } else if (found != nullptr && found->empty() && IsUsersLine(line)) {
      *found = std::string(line.substr(line.rfind('/') + 1));
    }
  }
}

}  // namespace

std::uint32_t NumberOfSite(const Site& site) {
  SiteTable& table = Table();
  const std::lock_guard lock(table.mutex);
  const auto [place, added] =
      table.numbers.try_emplace(site, table.sites.size() + 1);
  if (added) table.sites.push_back(site);
  return place->second;
}

std::string LocateSite(std::uint32_t number) {
  SiteTable& table = Table();
  const std::lock_guard lock(table.mutex);
  const Site& site = table.sites.at(number - 1);
  for (const std::uintptr_t address : site) {
    if (address == 0) break;
    while (!table.line_of_address.contains(address)) LookUp(table);
    if (const std::string& line = table.line_of_address[address]; !line.empty())
      return line;
  }
  return site[0] == 0 ? "the harness" : Concat("0x", absl::Hex(site[0]));
}

}  // namespace plumbline::internal
