#include "plumbline/core/formats/stray_names.h"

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
