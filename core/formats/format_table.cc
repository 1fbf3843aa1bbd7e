#include "plumbline/core/formats/format_table.h"

#include <array>

#include "absl/strings/str_join.h"
#include "plumbline/core/formats/csv/csv.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/peers/peer_logs.h"

namespace plumbline::internal {

namespace {

template <bool (*kLooksLikeIt)(std::string_view text)>
bool ByText(std::string_view text, const ReadOptions& /*options*/) {
  return kLooksLikeIt(text);
}

}  // namespace

std::span<const Format> Formats() {
  using enum Format::Syntax;
  using enum Spelling;
  static constexpr std::array kFormats = {
      Format{"native", ByText<LooksLikeNative>, ReadNative, SerializeHistory,
             kClosedLines, false, kTyped},
      Format{"fastlin", ByText<LooksLikeFastlin>, ReadFastlin, WriteFastlin,
             kOpenLines, false, kFixed},
      Format{"violin", ByText<LooksLikeViolin>, ReadViolin, WriteViolin,
             kOpenLines, true, kBare},
      Format{"jepsen-json", ByText<LooksLikeJepsenJson>, ReadJepsenJson,
             WriteJepsenJson, kBrackets, true, kTyped},
      Format{"json", LooksLikeJson, ReadJson, WriteJson, kBrackets, false,
             kTyped},
      Format{"jepsen-edn", ByText<LooksLikeJepsenEdn>, ReadJepsenEdn,
             WriteJepsenEdn, kBrackets, true, kTyped},
      Format{"csv", LooksLikeCsv, ReadCsv, WriteCsv, kOpenLines, false, kBare},
      Format{"jepsen-log", ByText<LooksLikeJepsenLog>, ReadJepsenLog,
             WriteJepsenLog, kOpenLines, true, kTyped},
  };
  return kFormats;
}

absl::StatusOr<const Format*> FindFormat(std::string_view name) {
  for (const Format& format : Formats()) {
    if (format.name == name) return &format;
  }
  return BadInput("unknown format ", Quoted(name), "; the formats are ",
                  absl::StrJoin(FormatNames(), ", "));
}

std::vector<std::string> FormatNames() {
  std::vector<std::string> names = {"auto"};
  for (const Format& format : Formats()) names.emplace_back(format.name);
  return names;
}

}  // namespace plumbline::internal
