#include "plumbline/core/formats/format_table.h"

#include <array>

#include "absl/strings/str_join.h"
#include "plumbline/core/formats/csv/csv.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/peers/peer_logs.h"

namespace plumbline::internal {

std::span<const Format> Formats() {
  using enum Format::Syntax;
  static constexpr std::array kFormats = {
      Format{"native", LooksLikeNative, ReadNative, SerializeHistory,
             kClosedLines, false},
      Format{"fastlin", LooksLikeFastlin, ReadFastlin, WriteFastlin, kOpenLines,
             false},
      Format{"violin", LooksLikeViolin, ReadViolin, WriteViolin, kOpenLines,
             true},
      Format{"jepsen-json", LooksLikeJepsenJson, ReadJepsenJson,
             WriteJepsenJson, kBrackets, true},
      Format{"jepsen-edn", LooksLikeJepsenEdn, ReadJepsenEdn, WriteJepsenEdn,
             kBrackets, true},
      Format{"csv", LooksLikeCsv, ReadCsv, WriteCsv, kOpenLines, false},
      Format{"jepsen-log", LooksLikeJepsenLog, ReadJepsenLog, WriteJepsenLog,
             kOpenLines, true},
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
