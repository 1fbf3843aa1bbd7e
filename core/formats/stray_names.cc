#include "plumbline/core/formats/stray_names.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

std::string WasMeant(std::string_view unknown, std::string_view known) {
  return Concat("the field ", Quoted(unknown), " is ignored; was ",
                Quoted(known), " meant?");
}

}  // namespace

bool IsNearly(std::string_view word, std::string_view name) {
  word = Trim(word);
  const auto same = [](char given, char wanted) {
    return absl::ascii_tolower(given) == wanted;
  };
  for (; !word.empty() && !name.empty() && same(word.front(), name.front());
       name.remove_prefix(1))
    word.remove_prefix(1);
  for (; !word.empty() && !name.empty() && same(word.back(), name.back());
       name.remove_suffix(1))
    word.remove_suffix(1);
  if (word.size() <= 1 && name.size() <= 1) return true;
  return word.size() == 2 && name.size() == 2 && same(word[0], name[1]) &&
         same(word[1], name[0]);
}

std::string DoubtAboutField(
    std::string_view unknown,
    const std::function<bool(std::string_view known)>& has) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7>
      kSynonyms = {{{"ret", "return"},
                    {"end", "return"},
                    {"res", "result"},
                    {"output", "result"},
                    {"value", "result"},
                    {"retval", "result"},
                    {"input", "args"}}};
  const std::string lower = absl::AsciiStrToLower(ForAbseil(Trim(unknown)));
  for (const auto& [synonym, known] : kSynonyms) {
    if (lower == synonym && !has(known)) return WasMeant(unknown, known);
  }
  for (const std::string_view known : {"args", "return", "result"}) {
    if (IsNearly(unknown, known) && !has(known))
      return WasMeant(unknown, known);
  }
  if (lower == "key")
    return Concat("the field ", Quoted(unknown),
                  " is ignored; a key counts only as the first argument");
  if (std::ranges::count(
          std::array{"status", "type", "ok", "success", "error", "failed"},
          lower) > 0)
    return Concat("the field ", Quoted(unknown),
                  " is ignored; each call that has a return counts as done");
  return "";
}

std::string DoubtAboutHeader(const Value::Object& header) {
  if (header.contains(kWaiting) && header.contains(kBlocks) &&
      !HasWaitingCalls(header))
    return R"("blocks" and "waiting" are ignored; they need "plumbline":2)";
  for (const auto& [key, value] : header) {
    for (const std::string_view known :
         {"model", "initial", "capacity", "spurious", "independent"}) {
      if (!header.contains(known) &&
          (IsNearly(key, known) || (key.size() >= 3 && known.starts_with(key))))
        return WasMeant(key, known);
    }
  }
  return "";
}

}  // namespace plumbline::internal
