#include "plumbline/stress/catalog/measure/student.h"

#include <cmath>
#include <numbers>

namespace plumbline::internal {
namespace {

// P(|T| < t), where tan(angle) is t / sqrt(freedom). For whole degrees of
// freedom it is a finite series.
double ChanceWithin(double angle, std::uint64_t freedom) {
  const bool odd = freedom % 2 == 1;
  const double cosine = std::cos(angle);
  double term = odd ? cosine : 1;
  double sum = 0;
  for (std::uint64_t power = freedom % 2; power + 2 <= freedom; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) /
            static_cast<double>(power + 2);
  }
  sum *= std::sin(angle);
  return odd ? (angle + sum) * 2 / std::numbers::pi : sum;
}

}  // namespace

double TFor95Percent(std::uint64_t freedom) {
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (ChanceWithin(middle, freedom) < 0.95 ? low : high) = middle;
  }
  return std::tan(low) * std::sqrt(static_cast<double>(freedom));
}

}  // namespace plumbline::internal
