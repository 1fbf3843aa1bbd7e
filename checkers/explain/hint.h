// For a violation that may come of how the file was read: the flag to try.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_HINT_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_HINT_H_

#include <chrono>
#include <string>

#include "plumbline/checkers/check.h"

namespace plumbline::internal {

// There is one if the history already fails at the first answer that shows the
// state, and another initial value, or taking -1 for no value, would explain it
// up to there. Else it gives "". `model` is the one that was checked.
std::string HintAtFlag(const History& history, CheckOptions options,
                       const std::string& model,
                       std::chrono::duration<double> time_limit);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_HINT_H_
