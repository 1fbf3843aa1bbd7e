// Clojure's extensible data notation, read into Values.
//
// JSON has fewer types, so keywords, symbols and characters become strings
// (:ok is "ok"), lists and sets become arrays (a set's sorted), a map's keys
// become strings, and a tag gives way to the value that it marks.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_EDN_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_EDN_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

class EdnReader {
 public:
  explicit EdnReader(std::string_view text) : rest_(text) {}

  // Passes spaces, commas, comments and `#_` forms.
  absl::Status SkipBlanks();

  // Reads the next value, after any blanks. If it fails AtEnd, the text was too
  // short.
  absl::StatusOr<Value> Read();

  // Passes `expected` if it is the very next character.
  bool Consume(char expected);

  std::string_view rest() const { return rest_; }
  bool AtEnd() const { return rest_.empty(); }

  // Where reading stands.
  std::uint32_t line() const { return line_; }

 private:
  std::string_view Take(std::size_t count);
  std::string_view TakeToken(std::size_t at_least);
  absl::StatusOr<Value> ReadForm();
  absl::StatusOr<Value> ReadAfterHash();
  // Passes `closer` if it is next, and then gives false.
  absl::StatusOr<bool> HasMore(char closer, std::uint32_t opened);
  absl::StatusOr<Value::Array> ReadItems(char closer);
  absl::StatusOr<Value> ReadMap();
  absl::StatusOr<std::string_view> TakeQuoted();
  absl::StatusOr<Value> ReadString();

  std::string_view rest_;
  std::uint32_t line_ = 1;
  std::size_t depth_ = 0;
  std::size_t left_at_start_ = 0;  // Of the outermost value.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_EDN_H_
