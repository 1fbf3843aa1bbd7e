// What a format's reader is given, and what all readers share. Each marks its
// errors with a place; see place.h.

#ifndef PLUMBLINE_CORE_FORMATS_SOURCE_H_
#define PLUMBLINE_CORE_FORMATS_SOURCE_H_

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {

inline constexpr std::string_view kWhitespace = " \t\r\n";

// The first is simdjson's. A native header may be longer, for its schedule.
inline constexpr std::size_t kMaxNesting = 1024;
inline constexpr std::size_t kMaxLineBytes = 16 << 20;
inline constexpr std::size_t kMaxHeaderBytes = 256 << 20;

inline absl::Status TooDeep() {
  return BadInput("values are nested ", kMaxNesting,
                  " deep, which is the limit");
}

inline absl::Status TooLong(std::string_view what,
                            std::size_t limit = kMaxLineBytes) {
  return BadInput("the ", what, " is longer than the limit of ", limit >> 20,
                  " MiB");
}

// For a text that ends in the middle of something.
inline absl::Status CutOff(const absl::Status& error) {
  return Reworded(
      error, Concat(error.message(),
                    "; if the file was cut off, --recover checks what it can"));
}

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

// The end of "expected ...": what stands at the start of `rest` instead.
inline std::string NotThis(std::string_view rest) {
  constexpr std::size_t kShown = 24;
  const std::string_view word = TakeWord(rest);
  return word.empty() ? ", but nothing follows"
                      : ", not " + Quoted(word.substr(0, kShown));
}

// Of the string that starts `text`, with its quotes, where a backslash escapes.
// It is more than all of `text` if the string is never closed.
inline std::size_t QuotedLength(std::string_view text) {
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"')
    end += text[end] == '\\' ? 2 : 1;
  return end + 1;
}

class Source {
 public:
  // `text` must lie within a PaddedText.
  Source(std::string_view text, const ReadOptions& options)
      : text_(text), options_(options) {}

  std::string_view text() const { return text_; }
  const ReadOptions& options() const { return options_; }

  // Whether the history is known to have gone on after the text.
  bool cut_off() const { return cut_off_; }
  void NoteCutOff() { cut_off_ = true; }

  // For an `error` that the end of the text caused. It is none if the options
  // say to recover, and the reader then gives what it has.
  absl::Status EndEarly(const absl::Status& error) {
    NoteCutOff();
    return options_.recover ? absl::OkStatus() : CutOff(error);
  }

  // Passes on the first warning with each message.
  void WarnOnce(std::uint32_t line, std::string_view message) {
    if (std::find(warned_.begin(), warned_.end(), message) != warned_.end()) {
      return;
    }
    warned_.emplace_back(message);
    if (options_.warn) options_.warn(Concat("line ", line, ": ", message));
  }

 private:
  std::string_view text_;
  const ReadOptions& options_;
  bool cut_off_ = false;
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
      if (++number_ == 0) throw std::length_error("more than 2^32 lines");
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
