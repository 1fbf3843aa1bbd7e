#include "plumbline/stress/runtime/suppressions.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/environment.h"
#include "plumbline/core/base/text.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier): ThreadSanitizer's name for it.
extern "C" [[gnu::weak]] const char* __tsan_default_suppressions();

namespace plumbline::internal {
namespace {

std::string FileInTsanOptions() {
  constexpr std::string_view kKey = "suppressions=";
  const std::string options = FromEnvironment("TSAN_OPTIONS");
  constexpr const char* kSeparators = " ,:\t\n";
  for (std::size_t at = 0; (at = options.find(kKey, at)) != std::string::npos;
       ++at) {
    if (at > 0 && std::string_view(kSeparators).find(options[at - 1]) ==
                      std::string_view::npos)
      continue;
    const std::string rest = options.substr(at + kKey.size());
    if (rest.starts_with('"') || rest.starts_with('\''))
      return rest.substr(1, rest.find(rest[0], 1) - 1);
    return rest.substr(0, rest.find_first_of(kSeparators));
  }
  return "";
}

}  // namespace

bool MatchesPattern(std::string_view pattern, std::string_view name) {
  if (name.empty()) return false;
  bool at_start = pattern.starts_with('^');
  const bool to_end = pattern.ends_with('$');
  pattern.remove_prefix(at_start ? 1 : 0);
  pattern.remove_suffix(to_end ? 1 : 0);
  while (true) {
    const std::size_t star = pattern.find('*');
    const std::string_view part = pattern.substr(0, star);
    if (star == std::string_view::npos && to_end)
      return at_start ? name == part : name.ends_with(part);
    const std::size_t found = name.find(part);
    if (found == std::string_view::npos || (at_start && found != 0))
      return false;
    if (star == std::string_view::npos) return true;
    name.remove_prefix(found + part.size());
    pattern.remove_prefix(star + 1);
    at_start = false;
  }
}

Suppressions Suppressions::FromEverywhere(const std::string& path) {
  Suppressions all;
  for (const std::string& file :
       {path, FromEnvironment("PLUMBLINE_SUPPRESSIONS"), FileInTsanOptions()}) {
    if (!file.empty()) all.AddFile(file);
  }
  if (__tsan_default_suppressions != nullptr)
    all.Add(__tsan_default_suppressions(), "__tsan_default_suppressions");
  return all;
}

void Suppressions::AddFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text;
  for (std::string line; std::getline(file, line);) text += line + '\n';
  if (!file.eof()) {
    throw std::invalid_argument(Concat("cannot read the suppressions in ", path,
                                       ": ",
                                       std::generic_category().message(errno)));
  }
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  Add(std::string_view(text).substr(
          text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0),
      path);
}

void Suppressions::Add(std::string_view text, const std::string& source) {
  int number = 0;
  for (absl::string_view line : absl::StrSplit(ForAbseil(text), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(line, absl::MaxSplits(':', 1));
    const std::string& type = parts.first;
    const std::string pattern(absl::StripAsciiWhitespace(parts.second));
    const bool for_races =
        type == "race" || type == "race_top" || type == "called_from_lib";
    const bool for_others = type == "thread" || type == "mutex" ||
                            type == "signal" || type == "deadlock";
    if (pattern.empty() || !(for_races || for_others)) {
      throw std::invalid_argument(Concat(
          source, ", line ", number, ": a suppression is like race:NAME, not ",
          Quoted(std::string(line))));
    }
    if (for_races) rules_.push_back({pattern, type != "race"});
  }
}

bool Suppressions::Matches(std::string_view name, bool is_top) const {
  return std::ranges::any_of(rules_, [&](const Rule& rule) {
    return (is_top || !rule.only_top) && MatchesPattern(rule.pattern, name);
  });
}

// libstdc++ 12's atomic<shared_ptr> guards a plain pointer with a lock bit,
// which its load clears with relaxed order.
Suppressions::Ruling Suppressions::JudgeStack(
    std::span<const std::uintptr_t> stack, Symbols& symbols) const {
  bool is_top = true;
  bool in_library = true;
  for (const std::uintptr_t address : stack) {
    if (!in_library && rules_.empty()) break;
    for (const SourceFrame& frame : symbols.FramesAt(address)) {
      in_library = in_library && frame.file.find("/c++/") != std::string::npos;
      if (in_library && frame.function.starts_with("std::_Sp_atomic<") &&
          frame.function.find("_Atomic_count") == std::string::npos)
        return Ruling::kHarmless;
      for (const std::string* name :
           {&frame.function, &frame.signature, &frame.file, &frame.module}) {
        if (Matches(*name, is_top)) return Ruling::kSuppressed;
      }
      is_top = false;
    }
  }
  return Ruling::kReported;
}

Suppressions::Ruling Suppressions::Judge(const Race& race, Sites& sites,
                                         Symbols& symbols) {
  const auto judge = [&](const Race::Party& party) {
    const std::uint32_t site =
        sites.Child(party.place.frame, party.place.address);
    const auto [known, added] = rulings_.try_emplace(site);
    if (added) known->second = JudgeStack(sites.StackOf(site), symbols);
    return known->second;
  };
  const Ruling later = judge(race.later);
  const Ruling earlier = judge(race.earlier);
  if (later == Ruling::kHarmless && earlier == Ruling::kHarmless &&
      race.later.touch != Touch::kFree)
    return later;
  const bool suppressed =
      later == Ruling::kSuppressed || earlier == Ruling::kSuppressed ||
      (!empty() && Matches(symbols.VariableAt(race.address), /*is_top=*/false));
  return suppressed ? Ruling::kSuppressed : Ruling::kReported;
}

}  // namespace plumbline::internal
