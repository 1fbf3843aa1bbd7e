// Decides a stack with any values and any capacity.
//
// The order of overlapping pushes shows only when they are popped, perhaps much
// later. So a way is a set of calls placed, with *all* the stacks that their
// orders can leave (stack_sets.h), and the choice is made once it matters.

#ifndef PLUMBLINE_CHECKERS_TAILORED_STACK_SEARCH_H_
#define PLUMBLINE_CHECKERS_TAILORED_STACK_SEARCH_H_

#include <memory>

#include "plumbline/checkers/search/turns.h"
#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

std::unique_ptr<Search> MakeStackSearch(const Uses& uses, Budget& budget,
                                        std::size_t width = 14);

// It only refutes. It starts at moments when few calls are in progress, one in
// each `block` of calls, with any stack at all and with each of those calls
// placed or not, and follows every way for a while.
std::unique_ptr<Search> MakeStackWindows(const Uses& uses, Budget& budget,
                                         std::uint32_t block = 64);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_STACK_SEARCH_H_
