// Parses a run of operation lines of a native file, apart from the others.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_

#include <string_view>

#include "plumbline/core/formats/blocks.h"

namespace plumbline::internal {

// `text` is whole lines within a PaddedText. It takes only plain lines, as
// Plumbline writes them. Any other gives kFailedPrecondition, and the file is
// then for RecordReader. With `exact_stamps`, no return stands for "never".
Block ParseNativeBlock(std::string_view text, bool exact_stamps);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_
