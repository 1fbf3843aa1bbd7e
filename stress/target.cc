#include "plumbline/stress/target.h"

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

std::string BrokenInvariantReason(const std::string& name) {
  return Concat("the invariant ", Quoted(name),
                " does not hold after these calls");
}

}  // namespace plumbline::internal
