// Cuts JSON text into values without parsing them, so that each keeps its line
// and its digits. It allows comments and a comma after the last item.

#ifndef PLUMBLINE_CORE_FORMATS_JSON_SCANNER_H_
#define PLUMBLINE_CORE_FORMATS_JSON_SCANNER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal {

// It always stands after any blanks and comments.
class JsonScanner {
 public:
  explicit JsonScanner(std::string_view text, std::uint32_t line = 1)
      : rest_(text), line_(line) {
    Pass(0);
  }

  bool Consume(char expected);

  // Nothing if there is none, or it is never closed.
  std::optional<std::string_view> TakeValue();

  bool AtEnd() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }
  std::uint32_t line() const { return line_; }

 private:
  void Pass(std::size_t count);

  std::string_view rest_;
  std::uint32_t line_;
};

struct JsonMember {
  std::string name;  // In an array, its index.
  std::string_view value;
  std::string_view source;  // From its name on.
  std::uint32_t line = 0;   // Of the value.
};

// `text` is an object or an array, from TakeValue, and starts on `line`.
absl::StatusOr<std::vector<JsonMember>> MembersOf(std::string_view text,
                                                  std::uint32_t line = 1);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JSON_SCANNER_H_
