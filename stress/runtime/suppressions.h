// Races that are known, in the format of ThreadSanitizer's suppression files:
//
//   # A comment.
//   race:boost::lockfree::detail::freelist_stack
//   race_top:^my_file.h$
//
// `race` matches a function, source file or library anywhere in either stack,
// or the global that is raced on. `race_top` and `called_from_lib` match only
// the innermost frame. A pattern matches any part of the name; `*` stands for
// any text, and `^` and `$` for the ends.

#ifndef PLUMBLINE_STRESS_RUNTIME_SUPPRESSIONS_H_
#define PLUMBLINE_STRESS_RUNTIME_SUPPRESSIONS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/memory/races.h"
#include "plumbline/stress/runtime/sites.h"
#include "plumbline/stress/runtime/symbols.h"

namespace plumbline::internal {

class Suppressions {
 public:
  enum class Ruling : std::uint8_t {
    kReported,
    kSuppressed,
    kHarmless,  // The standard library's own, under a lock of its own.
  };

  // From the file at `path` if it is given, those that PLUMBLINE_SUPPRESSIONS
  // and TSAN_OPTIONS name, and the program's __tsan_default_suppressions.
  // Throws std::invalid_argument, naming the file and the line.
  static Suppressions FromEverywhere(const std::string& path);

  bool empty() const { return rules_.empty(); }

  Ruling Judge(const Race& race, Sites& sites, Symbols& symbols);
  void ForgetSites() { rulings_.clear(); }

 private:
  struct Rule {
    std::string pattern;
    bool only_top;
  };

  void Add(std::string_view text, const std::string& source);
  void AddFile(const std::string& path);
  bool Matches(std::string_view name, bool is_top) const;
  Ruling JudgeStack(std::span<const std::uintptr_t> stack,
                    Symbols& symbols) const;

  std::vector<Rule> rules_;
  absl::flat_hash_map<std::uint32_t, Ruling> rulings_;  // By site.
};

bool MatchesPattern(std::string_view pattern, std::string_view name);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_SUPPRESSIONS_H_
