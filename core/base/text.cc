#include "plumbline/core/base/text.h"

#include <simdjson.h>
#include <algorithm>

#include <bit>

namespace plumbline::internal {
namespace {

// The length of the character that starts `text`, or 0 if it is not UTF-8.
std::size_t CharacterLength(std::string_view text) {
  const auto length = static_cast<std::size_t>(
      std::countl_one(static_cast<unsigned char>(text[0])));
  if (length == 0) return 1;
  const bool valid =
      length <= text.size() && simdjson::validate_utf8(text.data(), length);
  return valid ? length : 0;
}

// C0, DEL and C1: what a terminal may act on. In each, the last byte is the
// code point.
bool IsControl(std::string_view character) {
  const auto last = static_cast<unsigned char>(character.back());
  if (character.size() == 1) return last < 0x20 || last == 0x7f;
  return character.size() == 2 && character[0] == '\xc2' && last < 0xa0;
}

// Puts a backslash before each of `quoted`. Returns whether `text` was UTF-8.
bool AppendEscaped(std::string_view text, std::string_view quoted,
                   std::string& out) {
  bool valid = true;
  while (!text.empty()) {
    const std::size_t length = CharacterLength(text);
    const std::string_view character = text.substr(0, length == 0 ? 1 : length);
    text.remove_prefix(character.size());
    if (length == 0) {
      valid = false;
      out += "\\ufffd";
    } else if (IsControl(character)) {
      const auto code = static_cast<unsigned char>(character.back());
      absl::StrAppend(&out, "\\u", absl::Hex(code, absl::kZeroPad4));
    } else {
      if (quoted.find(character[0]) != std::string_view::npos) out += '\\';
      out += character;
    }
  }
  return valid;
}

}  // namespace

absl::Status Reworded(const absl::Status& status, std::string_view message) {
  absl::Status reworded(status.code(), ForAbseil(message));
  status.ForEachPayload([&](absl::string_view key, const absl::Cord& value) {
    reworded.SetPayload(key, value);
  });
  return reworded;
}

absl::Status At(std::string_view place, const absl::Status& status) {
  return Reworded(status, Concat(place, ": ", status.message()));
}

void AppendToList(std::string& list, std::string_view item) {
  if (!list.empty()) list += ", ";
  list += item;
}

std::string FileAndLine(const std::source_location& where) {
  const std::string_view path = where.file_name();
  return Concat(path.substr(path.rfind('/') + 1), ":", where.line());
}

std::vector<std::string> AlignColumns(
    const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], row[i].size());
  }
  std::vector<std::string> lines;
  for (const std::vector<std::string>& row : rows) {
    std::string& line = lines.emplace_back();
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += Concat(i == 0 ? "" : " | ", row[i],
                     std::string(widths[i] - row[i].size(), ' '));
    }
    line.erase(line.find_last_not_of(' ') + 1);
  }
  return lines;
}

std::string WithCommas(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) {
    digits.insert(end - 3, 1, ',');
  }
  return digits;
}

std::string Counted(std::uint64_t number, std::string_view noun) {
  return Concat(WithCommas(number), " ", noun, number == 1 ? "" : "s");
}

bool AppendJsonString(std::string_view text, std::string& out) {
  out += '"';
  const bool valid = AppendEscaped(text, "\"\\", out);
  out += '"';
  return valid;
}

void AppendPrintable(std::string_view text, std::string& out) {
  AppendEscaped(text, "", out);
}

std::string Printable(std::string_view text) {
  std::string out;
  AppendEscaped(text, "", out);
  return out;
}

std::string Abridged(std::string text) {
  std::size_t keep = 60;
  if (text.size() <= keep) return text;
  while (keep > 0 && (text[keep] & 0xc0) == 0x80) --keep;  // Whole characters.
  text.resize(keep);
  return text + "...";
}

std::string Quoted(std::string_view name) {
  return Concat("\"", Abridged(Printable(name)), "\"");
}

}  // namespace plumbline::internal
