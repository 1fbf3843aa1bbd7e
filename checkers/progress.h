// How far a check has got, for another thread to show.

#ifndef PLUMBLINE_CHECKERS_PROGRESS_H_
#define PLUMBLINE_CHECKERS_PROGRESS_H_

#include <atomic>
#include <cstddef>

namespace plumbline::internal {

struct CheckProgress {
  std::atomic<const char*> engine = "none";  // Always a literal.
  std::atomic<std::size_t> operations = 0;   // That the search has got past.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_PROGRESS_H_
