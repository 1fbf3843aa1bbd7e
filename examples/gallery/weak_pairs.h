// Faults that no interleaving shows, each beside its fix.

#ifndef GALLERY_WEAK_PAIRS_H_
#define GALLERY_WEAK_PAIRS_H_

#include <functional>
#include <string>
#include <vector>

#include "plumbline/stress/subject.h"

struct WeakPair {
  using Run =
      std::function<plumbline::TestReport(const plumbline::TestOptions&)>;

  std::string name;
  Run fault;
  Run fix;
  std::string words;  // In the report of the fault.
};

std::vector<WeakPair> WeakPairs();

#endif  // GALLERY_WEAK_PAIRS_H_
