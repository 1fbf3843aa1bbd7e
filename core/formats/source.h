// What a format's reader is given: the text, and a place for warnings.

#ifndef PLUMBLINE_CORE_FORMATS_SOURCE_H_
#define PLUMBLINE_CORE_FORMATS_SOURCE_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plumbline/core/text.h"

namespace plumbline::internal {

inline constexpr std::string_view kWhitespace = " \t\r\n";

inline bool IsBlank(char letter) {
  return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n';
}

inline std::string_view TrimFront(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  return text;
}

inline std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return TrimFront(text);
}

// Takes the first word off `text`; it is empty if there is none.
inline std::string_view TakeWord(std::string_view& text) {
  text = TrimFront(text);
  const std::string_view word(text.begin(),
                              std::ranges::find_if(text, IsBlank));
  text.remove_prefix(word.size());
  return word;
}

class Source {
 public:
  // `text` must lie within a PaddedText.
  Source(std::string_view text, std::function<void(const std::string&)> warn)
      : text_(text), warn_(std::move(warn)) {}

  std::string_view text() const { return text_; }

  // Passes on the first warning with each message.
  void WarnOnce(std::uint32_t line, std::string_view message) {
    if (std::find(warned_.begin(), warned_.end(), message) != warned_.end()) {
      return;
    }
    warned_.emplace_back(message);
    if (warn_) warn_(Concat("line ", line, ": ", message));
  }

 private:
  std::string_view text_;
  std::function<void(const std::string&)> warn_;
  std::vector<std::string> warned_;
};

// Walks the lines of a text that are not blank.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  // Moves to the next line; false at the end.
  bool Next() {
    while (!rest_.empty()) {
      const std::size_t length = std::min(rest_.find('\n'), rest_.size());
      line_ = rest_.substr(0, length);
      rest_.remove_prefix(std::min(length + 1, rest_.size()));
      ++number_;
      if (!TrimFront(line_).empty()) return true;
    }
    return false;
  }

  std::string_view line() const { return line_; }
  std::string_view rest() const { return rest_; }
  std::uint32_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::string_view line_;
  std::uint32_t number_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_SOURCE_H_
