// An explanation as text: a timeline with one lane a process, the calls, and
// the reason. It fits 80 columns, and holds no control character but for
// colour.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_TERMINAL_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_TERMINAL_H_

#include <string>

#include "plumbline/checkers/explain/explain.h"

namespace plumbline::internal {

// A history of a few calls is shown whole, since the calls around the core are
// often what tells how it came about.
std::string ExplanationText(const History& history,
                            const Explanation& explanation,
                            bool colour = false);

// `pop() -> null`, but `push(7)`.
std::string Label(const History& history, const Operation& op);

// The reason, and whatever must be known to read the core.
std::vector<std::string> ExplanationNotes(const History& history,
                                          const Explanation& explanation);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_TERMINAL_H_
