#include "plumbline/core/formats/process_names.h"

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {

std::optional<Value> AsProcess(const Value& written) {
  if (written.AsInt()) return written;
  // Such as a pthread_t of 2^63 or more.
  if (written.AsNumber() >= 0x1p63L && written.AsNumber() < 0x1p64L)
    return written.ToJson();
  std::string_view name = Trim(written.AsString().value_or(""));
  if (name.starts_with(':')) name.remove_prefix(1);
  if (name.empty() || IsNoValueWord(name)) return std::nullopt;
  std::int64_t number = 0;
  return absl::SimpleAtoi(ForAbseil(name), &number) ? Value(number) : name;
}

void ProcessNames::Note(const Value& process, std::uint32_t line) {
  if (!numbers_.try_emplace(process, process.AsInt().value_or(0)).second ||
      process.AsInt())
    return;
  if (names_.empty()) line_of_first_name_ = line;
  names_.push_back(process);
}

void ProcessNames::AssignNumbers(Source& source) {
  absl::flat_hash_set<std::int64_t> taken;
  for (const auto& [process, number] : numbers_) {
    if (process.AsInt()) taken.insert(number);
  }
  absl::flat_hash_set<std::int64_t> endings = taken;
  const bool told_by_endings =
      std::ranges::all_of(names_, [&](const Value& process) {
        const std::string_view name = *process.AsString();
        std::int64_t& number = numbers_[process];
        return absl::SimpleAtoi(ForAbseil(name.substr(
                                    name.find_last_not_of("0123456789") + 1)),
                                &number) &&
               endings.insert(number).second;
      });
  if (told_by_endings) return;
  std::string legend;
  std::int64_t next = 0;
  for (const Value& name : names_) {
    while (taken.contains(next)) ++next;
    AppendToList(legend, Concat(next, " is ", name.ToJson()));
    numbers_[name] = next++;
  }
  source.WarnOnce(line_of_first_name_,
                  "processes are shown as numbers: " + Abridged(legend));
}

}  // namespace plumbline::internal
