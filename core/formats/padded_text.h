// The bytes of an input, in memory.

#ifndef PLUMBLINE_CORE_FORMATS_PADDED_TEXT_H_
#define PLUMBLINE_CORE_FORMATS_PADDED_TEXT_H_

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace plumbline::internal {

// The most that an input may hold; by default half of the memory available.
using SizeLimit = std::optional<std::size_t>;

absl::Status CheckSize(std::size_t size, SizeLimit limit);

// Text followed by kPadding readable bytes, which simdjson needs.
class PaddedText {
 public:
  static constexpr std::size_t kPadding = 64;

  explicit PaddedText(std::string text);

  // Maps a regular file and reads anything else; "-" is standard input. Beyond
  // `limit` it fails with kResourceExhausted.
  static absl::StatusOr<PaddedText> FromFile(const std::string& path,
                                             SizeLimit limit = {});

  std::string_view view() const { return view_; }
  void RemovePrefix(std::size_t bytes) { view_.remove_prefix(bytes); }
  void RemoveSuffix(std::size_t bytes) { view_.remove_suffix(bytes); }

  // Gives a mapped file's memory back until the text is looked at again.
  void Evict() const;

 private:
  friend class TextBuffer;

  PaddedText(std::shared_ptr<void> owner, std::string_view view);

  static absl::StatusOr<PaddedText> Map(int descriptor, std::size_t size);

  std::shared_ptr<void> owner_;
  std::string_view view_;
  std::size_t mapped_bytes_ = 0;
};

// Collects a text of unknown length. Unlike a string it grows in place, and so
// never holds a long text twice.
class TextBuffer {
 public:
  explicit TextBuffer(SizeLimit limit) : limit_(limit) {}

  // Where the next bytes go, and then how many did.
  std::span<char> Room();
  absl::Status Commit(std::size_t bytes);

  std::string_view view() const { return {data_.get(), size_}; }
  PaddedText Finish() &&;

 private:
  struct Free {
    void operator()(char* data) const { std::free(data); }
  };

  SizeLimit limit_;
  std::unique_ptr<char, Free> data_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  std::size_t next_look_ = 0;  // At the memory available.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_PADDED_TEXT_H_
