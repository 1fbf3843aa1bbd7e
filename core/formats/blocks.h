// Reads a file of one operation a line on all cores.

#ifndef PLUMBLINE_CORE_FORMATS_BLOCKS_H_
#define PLUMBLINE_CORE_FORMATS_BLOCKS_H_

#include <cstdint>
#include <functional>
#include <string_view>

#include "absl/status/status.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// What some whole lines hold. Their numbers count from the block's start.
struct Block {
  History operations;
  absl::Status error;
  std::uint32_t lines = 0;  // Up to any error.
};

// Adds what follows the current one of `lines` to `history`, in order, up to
// the first error.
absl::Status ReadBlocks(
    const Lines& lines,
    const std::function<Block(std::string_view text)>& parse, History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_BLOCKS_H_
