// All of Plumbline in a GoogleTest case: the assertions of expect.h, with any
// specification, and a matcher. Link with plumbline::gtest.
//
//   EXPECT_THAT(recorder.TakeHistory(), plumbline::IsLinearizable());

#ifndef PLUMBLINE_STRESS_GTEST_H_
#define PLUMBLINE_STRESS_GTEST_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <ostream>
#include <string>
#include <utility>

#include "plumbline/checkers/check.h"
#include "plumbline/core/recorder.h"
#include "plumbline/stress/expect.h"
#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject.h"
#include "plumbline/stress/subject/history_match.h"

namespace plumbline {
namespace internal {

class LinearizableMatcher {
 public:
  using is_gtest_matcher = void;

  explicit LinearizableMatcher(CheckOptions options)
      : options_(std::move(options)) {}

  bool MatchAndExplain(const History& history, std::ostream* why) const {
    const HistoryMatch match(history, options_);
    if (!match.trouble().empty()) {
      ADD_FAILURE() << match.trouble();
    } else if (!match.matches() && why != nullptr) {
      *why << "but\n" << match.Explain();
    }
    return match.matches();
  }

  void DescribeTo(std::ostream* out) const {
    *out << "is " << ConditionOf(options_);
  }
  void DescribeNegationTo(std::ostream* out) const {
    *out << "is not " << ConditionOf(options_);
  }

 private:
  CheckOptions options_;
};

}  // namespace internal

// Matches a History. One that gets no verdict fails the case, even under Not.
inline internal::LinearizableMatcher IsLinearizable(CheckOptions options = {}) {
  return internal::LinearizableMatcher(std::move(options));
}

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_GTEST_H_
