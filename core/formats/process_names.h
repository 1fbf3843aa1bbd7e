// Numbers for processes that a file calls by name.

#ifndef PLUMBLINE_CORE_FORMATS_PROCESS_NAMES_H_
#define PLUMBLINE_CORE_FORMATS_PROCESS_NAMES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

// `written` as an integer or a name, so that "7" and 7 are one. Nothing if it
// is neither, or is a word for no value.
std::optional<Value> AsProcess(const Value& written);

class ProcessNames {
 public:
  // `process` is from AsProcess.
  void Note(const Value& process, std::uint32_t line);

  // After the last Note. Where it keeps them apart, worker-3 becomes 3. Else
  // names get the lowest free numbers, and a warning says which.
  void AssignNumbers(Source& source);

  std::int64_t NumberOf(const Value& process) const {
    return numbers_.at(process);
  }

 private:
  absl::flat_hash_map<Value, std::int64_t> numbers_;
  std::vector<Value> names_;  // In order of appearance.
  std::uint32_t line_of_first_name_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_PROCESS_NAMES_H_
