// Parses a run of operation lines of a native file, apart from the others.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_

#include <string_view>

#include "plumbline/core/formats/blocks.h"

namespace plumbline::internal {

// `text` is whole lines within a PaddedText. Unless `unsigned_stamps`, a stamp
// of 2^63 or more gives kOutOfRange; with it, each is held 2^63 lower.
Block ParseNativeBlock(std::string_view text, bool unsigned_stamps);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_BLOCK_H_
