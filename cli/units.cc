#include "plumbline/cli/units.h"

#include <charconv>
#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Takes a number off the front of `text`.
template <typename Number>
std::optional<Number> Consume(std::string_view& text) {
  Number number = 0;
  const auto [stop, error] =
      std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(stop - text.data());
  return number;
}

// Not a number if `unit` is no unit.
double BytesIn(std::string_view unit) {
  const std::string lower = absl::AsciiStrToLower(ForAbseil(unit));
  if (lower.empty() || lower == "b") return 1;
  const std::size_t power = std::string_view("kmgt").find(lower[0]);
  const std::string rest = lower.substr(1);
  const bool known = power != std::string::npos &&
                     (rest.empty() || rest == "b" || rest == "ib");
  return known ? std::pow(1024, power + 1) : std::nan("");
}

}  // namespace

absl::StatusOr<std::uint64_t> ParseWhole(std::string_view text,
                                         std::uint64_t lowest,
                                         std::uint64_t highest) {
  std::string_view rest = text;
  const auto number = Consume<std::uint64_t>(rest);
  if (number && rest.empty() && *number >= lowest && *number <= highest) {
    return *number;
  }
  return BadInput("expected a whole number from ", lowest, " to ", highest,
                  ", not ", Quoted(text));
}

absl::StatusOr<std::vector<int>> ParseWholes(std::string_view text, int lowest,
                                             int highest) {
  std::vector<int> numbers;
  for (const absl::string_view item : absl::StrSplit(ForAbseil(text), ',')) {
    const auto number = ParseWhole({item.data(), item.size()}, lowest, highest);
    if (!number.ok()) return number.status();
    numbers.push_back(static_cast<int>(*number));
  }
  return numbers;
}

absl::StatusOr<std::chrono::duration<double>> ParseSeconds(
    std::string_view text) {
  std::string_view rest = text;
  const double seconds = Consume<double>(rest).value_or(0);
  if ((rest.empty() || rest == "s") && seconds > 0 && std::isfinite(seconds)) {
    return std::chrono::duration<double>(seconds);
  }
  return BadInput("expected seconds above 0, such as 2.5, not ", Quoted(text));
}

absl::StatusOr<std::uint64_t> ParseSize(std::string_view text) {
  std::string_view rest = text;
  const double count = Consume<double>(rest).value_or(0);
  const double bytes = count * BytesIn(rest);
  if (bytes >= 1 && bytes < 0x1p63) return static_cast<std::uint64_t>(bytes);
  return BadInput("expected a size such as 512M or 2G, not ", Quoted(text));
}

}  // namespace plumbline::internal
