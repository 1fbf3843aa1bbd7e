#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native.h"
#include "plumbline/core/formats/native_block.h"
#include "plumbline/core/parallel.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

absl::Status ReadHeader(std::string_view line, History& history) {
  const absl::StatusOr<Value> parsed = ParseJson(line);
  if (!parsed.ok()) return parsed.status();
  const Value::Object* header = parsed->AsObject();
  if (header == nullptr || !header->contains("plumbline")) {
    return BadInput(
        R"(expected a header like {"plumbline":1,"model":"tas"} first)");
  }
  if (const Value& version = header->at("plumbline");
      version != kNativeVersion) {
    return BadInput("format version ", Abridged(version.ToJson()),
                    " is not known to this release, which reads version ",
                    kNativeVersion);
  }
  if (header->contains("op") && header->contains("call")) {
    return BadInput("the header must have a line to itself");
  }
  history.header() = *header;
  history.header().erase("plumbline");
  return absl::OkStatus();
}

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

// Blocks are parsed on all cores, and joined in order.
class Reader {
 public:
  Reader(Source& source, bool unsigned_stamps)
      : source_(source), unsigned_stamps_(unsigned_stamps) {}

  absl::StatusOr<History> Read() {
    if (unsigned_stamps_) history_.MarkStampsShifted();
    Lines lines(source_.text());
    lines.Next();
    lines_read_ = lines.number();
    error_ = ReadHeader(lines.line(), history_);
    if (error_.ok()) {
      const std::vector<std::string_view> blocks = CutIntoBlocks(lines.rest());
      ParallelPipeline(
          blocks.size(),
          [&](std::size_t i) {
            return ParseNativeBlock(blocks[i], unsigned_stamps_);
          },
          [&](const NativeBlock& block) { return Join(block, blocks.size()); });
    }
    if (!error_.ok()) return AtLine(lines_read_, error_);
    return std::move(history_);
  }

  bool met_unsigned_stamp() const { return met_unsigned_stamp_; }

 private:
  bool Join(const NativeBlock& block, std::size_t block_count) {
    const History& part = block.operations;
    // Stamps grow longer, so later blocks seldom hold more than the first.
    if (history_.empty()) history_.Reserve(part.size() * block_count * 9 / 8);
    for (const Operation& op : part) {
      history_.AddCopy(part, op).line += lines_read_;
    }
    if (block.line_of_ignored_result != 0) {
      source_.WarnOnce(lines_read_ + block.line_of_ignored_result,
                       R"(a call with no "return" is pending, so its )"
                       R"("result" is ignored)");
    }
    lines_read_ += block.lines;
    error_ = block.error;
    met_unsigned_stamp_ = block.met_unsigned_stamp;
    return error_.ok();
  }

  Source& source_;
  const bool unsigned_stamps_;
  History history_;
  std::uint32_t lines_read_ = 0;
  absl::Status error_;
  bool met_unsigned_stamp_ = false;
};

}  // namespace

// An operation counts too, so that a missing header is reported as such.
bool LooksLikeNative(std::string_view text) {
  Lines lines(text);
  lines.Next();
  const std::string_view first = TrimFront(lines.line());
  const auto has = [first](std::string_view key) {
    return first.find(key) != std::string_view::npos;
  };
  return first.starts_with('{') &&
         TrimFront(first.substr(1)).starts_with('"') &&
         (has("\"plumbline\"") || (has("\"op\"") && has("\"call\"")));
}

absl::StatusOr<History> ReadNative(Source& source) {
  {
    Reader reader(source, /*unsigned_stamps=*/false);
    absl::StatusOr<History> history = reader.Read();
    if (!reader.met_unsigned_stamp()) return history;
  }
  return Reader(source, /*unsigned_stamps=*/true).Read();
}

}  // namespace plumbline::internal
