#include "plumbline/stress/target.h"

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

std::string BrokenInvariantReason(const std::string& name) {
  return Concat("the invariant ", Quoted(name),
                " does not hold after these calls");
}

absl::Status EndedInAnException(std::string_view what) {
  return absl::UnknownError(Concat("the run ended in an exception: ", what));
}

}  // namespace plumbline::internal
