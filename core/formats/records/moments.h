// Stamps as people write them: integers, decimals and ISO 8601. They are held
// exactly, since a double would make different ones equal.

#ifndef PLUMBLINE_CORE_FORMATS_RECORDS_MOMENTS_H_
#define PLUMBLINE_CORE_FORMATS_RECORDS_MOMENTS_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/numeric/int128.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct Moment {
  // Only moments of one kind can be compared.
  enum class Kind : std::uint8_t { kNumber, kZoned, kLocal, kTimeOfDay };

  friend bool operator<(const Moment& a, const Moment& b) {
    return a.whole != b.whole ? a.whole < b.whole : a.fraction < b.fraction;
  }

  absl::int128 whole = 0;     // Rounded down. Seconds, if it is no number.
  absl::int128 fraction = 0;  // In units of 10^-36.
  Kind kind = Kind::kNumber;
};

// A number is multiplied by 10^`shift`. One beyond 10^36 is taken for that.
std::optional<Moment> ParseMoment(std::string_view text, int shift = 0);

Moment After(Moment start, const Moment& duration);

// Whether it is the largest value of some type, as INT64_MAX is, and far beyond
// `latest_call`.
bool IsEndOfTime(const Moment& moment, const Moment& latest_call);

// A quick test, true of every integer for which that may hold.
inline bool MayBeEndOfTime(Stamp stamp) {
  return stamp >= 9'200'000'000'000'000'000 ||
         ((stamp & (stamp + 1)) == 0 && stamp >= INT32_MAX);
}

// Turns moments into stamps in the same order: in units of the finest digit
// that any has, or as ranks if those would not fit.
class StampScale {
 public:
  explicit StampScale(std::vector<Moment> all);

  // `moment` is one of `all`.
  Stamp operator()(const Moment& moment) const;

  // See History::MarkStampsShifted.
  bool shifted() const { return shifted_; }

 private:
  int places_ = 0;
  bool shifted_ = false;
  std::vector<Moment> ranked_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECORDS_MOMENTS_H_
