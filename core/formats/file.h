// Whole files in and out.

#ifndef PLUMBLINE_CORE_FORMATS_FILE_H_
#define PLUMBLINE_CORE_FORMATS_FILE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace plumbline::internal {

// Text followed by kPadding readable bytes, which simdjson needs.
class PaddedText {
 public:
  static constexpr std::size_t kPadding = 64;

  explicit PaddedText(std::string text);

  // Maps a regular file and reads anything else; "-" is standard input.
  static absl::StatusOr<PaddedText> FromFile(const std::string& path);

  std::string_view view() const { return view_; }

 private:
  PaddedText(std::shared_ptr<const void> owner, std::string_view view);

  static absl::StatusOr<PaddedText> Map(int descriptor, std::size_t size);

  std::shared_ptr<const void> owner_;
  std::string_view view_;
};

enum class Existing : std::uint8_t { kRefuse, kReplace };

// Makes `path` hold `content`, whole or not at all. To refuse is to fail with
// kAlreadyExists.
absl::Status WriteFile(const std::string& path, std::string_view content,
                       Existing existing = Existing::kRefuse);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_FILE_H_
