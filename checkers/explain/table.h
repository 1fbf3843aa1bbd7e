// A history that did not pass, as text for a person.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_TABLE_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_TABLE_H_

#include <string>

#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// The reason, then the calls up to the last culprit's return: one column a
// thread, and time running down. Of a long history, only the latest.
std::string Explain(const History& history, const CheckResult& result);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_TABLE_H_
