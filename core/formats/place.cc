#include "plumbline/core/formats/place.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

constexpr const char* kAddress = "plumbline/address";
constexpr const char* kLine = "plumbline/line";
constexpr const char* kWord = "plumbline/word";

std::string Payload(const absl::Status& error, const char* key) {
  return std::string(error.GetPayload(key).value_or(absl::Cord()));
}

std::uint64_t NumberIn(const absl::Status& error, const char* key) {
  std::uint64_t number = 0;
  return absl::SimpleAtoi(Payload(error, key), &number) ? number : 0;
}

std::uintptr_t AddressOf(std::string_view text) {
  return reinterpret_cast<std::uintptr_t>(text.data());
}

std::size_t FindWord(std::string_view text, std::string_view word) {
  const auto joins = [text](std::size_t at) {
    return at < text.size() &&
           (absl::ascii_isalnum(text[at]) || text[at] == '_');
  };
  std::size_t at = word.empty() ? std::string_view::npos : text.find(word);
  while (at != std::string_view::npos &&
         (joins(at - 1) || joins(at + word.size())))
    at = text.find(word, at + 1);
  return at;
}

// An event may take several lines, but seldom many.
absl::Status Resolve(std::string_view text, const absl::Status& error) {
  constexpr std::size_t kEventBytes = 256;
  const std::uint64_t line = NumberIn(error, kLine);
  if (line == 0) return error;
  Lines lines(text);
  while (lines.number() < line && lines.Next()) {
  }
  if (lines.number() != line) return error;
  const std::string_view first = Trim(lines.line());
  const bool goes_on =
      std::ranges::count(first, '{') > std::ranges::count(first, '}');
  return AtWord(text.substr(first.data() - text.data(),
                            first.size() + (goes_on ? kEventBytes : 0)),
                Payload(error, kWord), error);
}

// Cord's constructor from a string is a template that Clang and GCC mangle
// differently, so it does not link with Debian's Abseil under Clang.
absl::Cord PayloadOf(std::string_view text) {
  return absl::Cord(ForAbseil(text));
}

}  // namespace

absl::Status Within(std::string_view part, absl::Status error) {
  if (!error.ok() && !OffsetIn(part, error).has_value())
    error.SetPayload(kAddress, PayloadOf(Concat(AddressOf(TrimFront(part)))));
  return error;
}

absl::Status AtWord(std::string_view part, std::string_view word,
                    absl::Status error) {
  if (error.ok()) return error;
  const std::size_t at = FindWord(part, word);
  return Within(
      at == std::string_view::npos ? part : part.substr(at, word.size()),
      std::move(error));
}

absl::Status AtWordFromLine(std::uint32_t line, std::string_view word,
                            absl::Status error) {
  error.SetPayload(kLine, PayloadOf(Concat(line)));
  error.SetPayload(kWord, PayloadOf(word));
  return error;
}

std::optional<std::size_t> OffsetIn(std::string_view text,
                                    const absl::Status& error) {
  const std::uint64_t address = NumberIn(error, kAddress);
  if (address == 0 || address - AddressOf(text) > text.size())
    return std::nullopt;
  return address - AddressOf(text);
}

absl::Status WithPlace(std::string_view text, const absl::Status& error) {
  const std::optional<std::size_t> offset =
      OffsetIn(text, Resolve(text, error));
  if (!offset.has_value()) return error;
  const std::string_view before = text.substr(0, *offset);
  const auto starts_a_character = [](char byte) {
    return (byte & 0xc0) != 0x80;
  };
  return At(
      Concat("line ", 1 + std::ranges::count(before, '\n'), ", column ",
             1 + std::ranges::count_if(before.substr(before.rfind('\n') + 1),
                                       starts_a_character)),
      error);
}

}  // namespace plumbline::internal
