#include "plumbline/core/formats/formats.h"

#include "plumbline/core/formats/history_text.h"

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

}  // namespace plumbline
