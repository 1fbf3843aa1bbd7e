#include "plumbline/core/formats/records/moments.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

constexpr int kPlaces = 36;

absl::int128 TenTo(int power) {
  static const auto kPowers = [] {
    std::array<absl::int128, kPlaces + 1> powers = {1};
    for (int i = 1; i <= kPlaces; ++i) powers[i] = powers[i - 1] * 10;
    return powers;
  }();
  return kPowers[power];
}

bool SkipOneOf(std::string_view& text, std::string_view letters) {
  if (text.empty() || letters.find(text[0]) == std::string_view::npos)
    return false;
  text.remove_prefix(1);
  return true;
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits(
      text.begin(), std::ranges::find_if_not(text, absl::ascii_isdigit));
  text.remove_prefix(digits.size());
  return digits;
}

// The first of `digits` stands for 10^`power`. False if one is too fine.
bool AddDigits(std::string_view digits, std::int64_t power, Moment& moment) {
  for (const char digit : digits) {
    const std::int64_t place = power--;
    if (digit == '0') continue;
    if (place < -kPlaces) return false;
    if (place >= kPlaces) {
      moment.whole = TenTo(kPlaces);
    } else if (place >= 0) {
      moment.whole += (digit - '0') * TenTo(static_cast<int>(place));
    } else {
      moment.fraction +=
          (digit - '0') * TenTo(static_cast<int>(kPlaces + place));
    }
  }
  return true;
}

std::optional<Moment> ParseDecimal(std::string_view text, int shift) {
  const bool negative = text.starts_with('-');
  SkipOneOf(text, "+-");
  const std::string_view whole = TakeDigits(text);
  const std::string_view fraction =
      SkipOneOf(text, ".") ? TakeDigits(text) : "";
  int exponent = 0;
  if (SkipOneOf(text, "eE") ? !absl::SimpleAtoi(ForAbseil(text), &exponent)
                            : !text.empty())
    return std::nullopt;
  const std::int64_t units = std::int64_t{exponent} + shift;
  Moment moment;
  if ((whole.empty() && fraction.empty()) ||
      !AddDigits(whole, units + std::ssize(whole) - 1, moment) ||
      !AddDigits(fraction, units - 1, moment))
    return std::nullopt;
  if (!negative) return moment;
  if (moment.fraction == 0) return Moment{-moment.whole};
  return Moment{-moment.whole - 1, TenTo(kPlaces) - moment.fraction};
}

// Exactly `count` digits, for a number of at most `most`; else -1.
int TakeFixed(std::string_view& text, std::size_t count, int most) {
  std::string_view part = text.substr(0, count);
  int number = 0;
  if (const std::string_view digits = TakeDigits(part);
      digits.size() != count || !absl::SimpleAtoi(ForAbseil(digits), &number) ||
      number > most)
    return -1;
  text.remove_prefix(count);
  return number;
}

bool TakeDate(std::string_view& text, Moment& moment) {
  const int year = TakeFixed(text, 4, 9999);
  SkipOneOf(text, "-/");
  const int month = TakeFixed(text, 2, 12);
  SkipOneOf(text, "-/");
  const int day = TakeFixed(text, 2, 31);
  if (year < 0 || month < 0 || day < 0 || !SkipOneOf(text, "Tt _"))
    return false;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return false;
  moment.whole = std::chrono::sys_seconds(std::chrono::sys_days(date))
                     .time_since_epoch()
                     .count();
  return true;
}

bool TakeTimeOfDay(std::string_view& text, Moment& moment) {
  const int hour = TakeFixed(text, text.find(':') == 1 ? 1 : 2, 23);
  SkipOneOf(text, ":");
  const int minute = TakeFixed(text, 2, 59);
  // Java leaves out seconds that are zero.
  const bool has_seconds =
      SkipOneOf(text, ":") || (!text.empty() && absl::ascii_isdigit(text[0]));
  const int second = has_seconds ? TakeFixed(text, 2, 59) : 0;
  moment.whole += (hour * 60 + minute) * 60 + second;
  return hour >= 0 && minute >= 0 && second >= 0 &&
         (!has_seconds || !SkipOneOf(text, ".,") ||
          AddDigits(TakeDigits(text), -1, moment));
}

// After an offset, Go and Java add the zone's name.
bool ApplyZone(std::string_view text, Moment& moment) {
  if (IsAmong(text, "Z z UTC GMT Z[UTC]")) return true;
  const int sign = text.starts_with('-') ? -1 : 1;
  if (!SkipOneOf(text, "+-")) return false;
  const int hours = TakeFixed(text, 2, 23);
  SkipOneOf(text, ":");
  const auto ended = [&text] {
    return text.empty() || text[0] == ' ' || text[0] == '[';
  };
  const int minutes = ended() ? 0 : TakeFixed(text, 2, 59);
  moment.whole -= sign * (hours * 60 + minutes) * 60;
  return hours >= 0 && minutes >= 0 && ended();
}

std::optional<Moment> ParseIso8601(std::string_view text) {
  Moment moment = {.kind = Moment::Kind::kTimeOfDay};
  const bool dated = text.find(':') > 2;
  if ((dated && !TakeDate(text, moment)) || !TakeTimeOfDay(text, moment))
    return std::nullopt;
  if (dated) moment.kind = Moment::Kind::kLocal;
  if (text.empty()) return moment;
  moment.kind = Moment::Kind::kZoned;
  if (!dated || !ApplyZone(TrimFront(text), moment)) return std::nullopt;
  return moment;
}

absl::int128 Scaled(const Moment& moment, int places) {
  if (places == 0) return moment.whole;
  return moment.whole * TenTo(places) +
         moment.fraction / TenTo(kPlaces - places);
}

}  // namespace

std::optional<Moment> ParseMoment(std::string_view text, int shift) {
  text = Trim(text);
  const std::optional<Moment> number = ParseDecimal(text, shift);
  return number.has_value() ? number : ParseIso8601(text);
}

Moment After(Moment start, const Moment& duration) {
  start.whole += duration.whole;
  start.fraction += duration.fraction;
  if (start.fraction >= TenTo(kPlaces)) {
    start.fraction -= TenTo(kPlaces);
    ++start.whole;
  }
  return start;
}

bool IsEndOfTime(const Moment& moment, const Moment& latest_call) {
  constexpr std::int64_t kYear9999 = 253'370'764'800;
  constexpr std::int64_t kLargestExactDouble = (std::int64_t{1} << 53) - 1;
  const absl::int128 whole = moment.whole;
  const bool largest = moment.kind != Moment::Kind::kNumber
                           ? whole >= kYear9999
                           : whole >= 9'200'000'000'000'000'000 ||
                                 whole == INT32_MAX || whole == UINT32_MAX ||
                                 whole == kLargestExactDouble;
  return largest && latest_call.whole < whole - whole / 16;
}

StampScale::StampScale(std::vector<Moment> all) {
  constexpr int kMostPlaces = 18;
  if (all.empty()) return;
  for (const Moment& moment : all) {
    while (moment.fraction != 0 &&
           moment.fraction % TenTo(kPlaces - places_) != 0)
      ++places_;
  }
  const auto [first, last] = std::minmax_element(all.begin(), all.end());
  if (places_ <= kMostPlaces && first->whole >= INT64_MIN &&
      last->whole <= UINT64_MAX) {
    const absl::int128 low = Scaled(*first, places_);
    const absl::int128 high = Scaled(*last, places_);
    if (low >= INT64_MIN && high <= INT64_MAX) return;
    shifted_ = low >= 0 && high <= UINT64_MAX;
    if (shifted_) return;
  }
  std::sort(all.begin(), all.end());
  ranked_ = std::move(all);
}

Stamp StampScale::operator()(const Moment& moment) const {
  if (!ranked_.empty())
    return std::lower_bound(ranked_.begin(), ranked_.end(), moment) -
           ranked_.begin();
  return static_cast<Stamp>(Scaled(moment, places_) +
                            (shifted_ ? INT64_MIN : 0));
}

}  // namespace plumbline::internal
