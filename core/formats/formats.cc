#include "plumbline/core/formats/formats.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "absl/strings/str_join.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/jepsen.h"
#include "plumbline/core/formats/native.h"
#include "plumbline/core/formats/peer_logs.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/text.h"

namespace plumbline {
namespace internal {
namespace {

struct Format {
  std::string_view name;
  bool (*recognises)(std::string_view text);
  absl::StatusOr<History> (*read)(Source& source);
};

// Detection takes the first that recognises the text.
constexpr std::array kFormats = {
    Format{"native", LooksLikeNative, ReadNative},
    Format{"fastlin", LooksLikeFastlin, ReadFastlin},
    Format{"violin", LooksLikeViolin, ReadViolin},
    Format{"jepsen-json", LooksLikeJepsenJson, ReadJepsenJson},
    Format{"jepsen-edn", LooksLikeJepsenEdn, ReadJepsenEdn},
    Format{"jepsen-log", LooksLikeJepsenLog, ReadJepsenLog},
};

absl::Status CheckIsPlainText(std::string_view text) {
  if (text.starts_with("\x1f\x8b") || text.starts_with("\x28\xb5\x2f\xfd")) {
    return BadInput("the file is compressed; decompress it first");
  }
  if (text.substr(0, 8).find('\0') != std::string_view::npos) {
    return BadInput("the file is UTF-16, UTF-32 or binary; it must be UTF-8");
  }
  if (TrimFront(text).empty()) return BadInput("the file is empty");
  // Lines that end in a lone CR would all be read as one.
  if (text.find('\n') == std::string_view::npos &&
      text.find('\r') < text.find_last_not_of(kWhitespace)) {
    return BadInput("the lines end in CR; they must end in LF or CRLF");
  }
  return absl::OkStatus();
}

absl::StatusOr<History> Parse(const PaddedText& padded,
                              const ReadOptions& options) {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  std::string_view text = padded.view();
  if (text.starts_with(kByteOrderMark)) {
    text.remove_prefix(kByteOrderMark.size());
  }
  if (absl::Status plain = CheckIsPlainText(text); !plain.ok()) return plain;

  const bool detect = options.format == "auto";
  const auto* format =
      std::find_if(kFormats.begin(), kFormats.end(), [&](const Format& f) {
        return detect ? f.recognises(text) : f.name == options.format;
      });
  if (format == kFormats.end() && detect) {
    return BadInput(
        "not a history: expected a first line like "
        "{\"plumbline\":1,\"model\":\"tas\"}, or a log of Jepsen, Violin or "
        "fastlin");
  }
  if (format == kFormats.end()) {
    return BadInput("unknown format '", options.format, "'; the formats are ",
                    absl::StrJoin(FormatNames(), ", "));
  }
  try {
    Source source(text, options.warn);
    return format->read(source);
  } catch (const std::length_error& limit) {
    return BadInput(limit.what());
  }
}

}  // namespace

std::vector<std::string> FormatNames() {
  std::vector<std::string> names = {"auto"};
  for (const Format& format : kFormats) names.emplace_back(format.name);
  return names;
}

}  // namespace internal

absl::StatusOr<History> ReadHistory(const std::string& path,
                                    const ReadOptions& options) {
  const auto text = internal::PaddedText::FromFile(path);
  if (!text.ok()) return text.status();
  return internal::Parse(*text, options);
}

absl::StatusOr<History> ParseHistory(std::string_view text,
                                     const ReadOptions& options) {
  return internal::Parse(internal::PaddedText(std::string(text)), options);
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
