#include "plumbline/core/formats/blocks.h"

#include <algorithm>
#include <vector>

#include "plumbline/core/base/parallel.h"

namespace plumbline::internal {
namespace {

// Whole lines, in pieces small enough to stay in the cache.
std::vector<std::string_view> CutIntoBlocks(std::string_view text) {
  constexpr std::size_t kBlockBytes = 256 << 10;
  std::vector<std::string_view> blocks;
  while (!text.empty()) {
    const std::size_t last =
        std::min(text.find('\n', kBlockBytes), text.size());
    blocks.push_back(text.substr(0, last + 1));
    text.remove_prefix(blocks.back().size());
  }
  return blocks;
}

}  // namespace

absl::Status ReadBlocks(
    const Lines& lines,
    const std::function<Block(std::string_view text)>& parse,
    History& history) {
  const std::vector<std::string_view> texts = CutIntoBlocks(lines.rest());
  std::uint32_t lines_read = lines.number();
  absl::Status error;
  ParallelPipeline(
      texts.size(), [&](std::size_t i) { return parse(texts[i]); },
      [&](Block& block) {
        // Stamps grow longer, so later blocks seldom hold more than the first.
        if (history.empty())
          history.Reserve(block.operations.size() * texts.size() * 9 / 8);
        history.Append(std::move(block.operations), lines_read);
        lines_read += block.lines;
        error = block.error;
        return error.ok();
      });
  return error;
}

}  // namespace plumbline::internal
