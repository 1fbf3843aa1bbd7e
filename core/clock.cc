#include "plumbline/core/clock.h"

#include "plumbline/core/base/text.h"

namespace plumbline {

Clock Clock::Best() { return Clock(internal::CheckTsc().ok()); }

absl::StatusOr<Clock> Clock::Named(std::string_view name) {
  if (name == "auto") return Best();
  if (name == "steady") return Steady();
  if (name != "tsc") {
    return internal::BadInput("unknown clock '", name,
                              "'; the clocks are auto, tsc, steady");
  }
  if (const absl::Status trusted = internal::CheckTsc(); !trusted.ok()) {
    return internal::At("cannot use the time-stamp counter", trusted);
  }
  return Clock(true);
}

}  // namespace plumbline
