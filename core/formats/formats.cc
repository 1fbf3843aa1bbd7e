#include "plumbline/core/formats/formats.h"

#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/history_text.h"
#include "plumbline/core/formats/native/native.h"

namespace plumbline {

absl::StatusOr<History> ReadHistory(const std::string& path,
                                    const ReadOptions& options) {
  const auto text = internal::HistoryText::Open(path, options.max_bytes);
  return text.ok() ? text->Parse(options) : text.status();
}

absl::StatusOr<History> ParseHistory(std::string_view text,
                                     const ReadOptions& options) {
  if (absl::Status fits = internal::CheckSize(text.size(), options.max_bytes);
      !fits.ok())
    return fits;
  const auto held = internal::HistoryText::Of(
      internal::PaddedText(std::string(text)), options.max_bytes);
  return held.ok() ? held->Parse(options) : held.status();
}

absl::StatusOr<std::string> SerializeHistory(const History& history) {
  return internal::WriteNative(history);
}

absl::Status WriteHistory(const History& history, const std::string& path) {
  const absl::StatusOr<std::string> text = SerializeHistory(history);
  if (!text.ok()) return text.status();
  return internal::WriteFile(path, *text);
}

}  // namespace plumbline
