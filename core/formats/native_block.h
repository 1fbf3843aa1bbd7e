// Parses a run of operation lines of a native file, apart from the others.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_BLOCK_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_BLOCK_H_

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// Its lines are counted from 1.
struct NativeBlock {
  History operations;
  // How many were read. With an error, the last is where it is.
  std::uint32_t lines = 0;
  absl::Status error;
  // Whether that error is a stamp of 2^63 or more.
  bool met_unsigned_stamp = false;
  std::uint32_t line_of_ignored_result = 0;  // The first, if any.
};

// `text` is whole lines within a PaddedText. With `unsigned_stamps`, they are
// shifted as History::MarkStampsShifted says.
NativeBlock ParseNativeBlock(std::string_view text, bool unsigned_stamps);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_BLOCK_H_
