// A history's text, kept so that later errors too can name their place in it.

#ifndef PLUMBLINE_CORE_FORMATS_HISTORY_TEXT_H_
#define PLUMBLINE_CORE_FORMATS_HISTORY_TEXT_H_

#include <string>
#include <utility>

#include "plumbline/core/formats/decode.h"
#include "plumbline/core/formats/format_table.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

inline absl::Status HistoryTooLarge() {
  return absl::ResourceExhaustedError("the history does not fit in memory");
}

// An input that is no history at all fails with kUnimplemented, and one that
// is too large with kResourceExhausted.
class HistoryText {
 public:
  // "-" is standard input.
  static absl::StatusOr<HistoryText> Open(const std::string& path,
                                          SizeLimit limit);
  static absl::StatusOr<HistoryText> Of(PaddedText bytes, SizeLimit limit);

  // With `spelling`, the history is for Translate, and a call with no return
  // stamp keeps its result.
  absl::StatusOr<History> Parse(const ReadOptions& options,
                                Spelling* spelling = nullptr) const;

  // For an error from the check of that history.
  absl::Status WithPlace(const absl::Status& error) const;

 private:
  explicit HistoryText(Decoded decoded) : decoded_(std::move(decoded)) {}

  Decoded decoded_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_HISTORY_TEXT_H_
