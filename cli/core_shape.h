// Tells when two failures are the same one.

#ifndef PLUMBLINE_CLI_CORE_SHAPE_H_
#define PLUMBLINE_CLI_CORE_SHAPE_H_

#include <string>

#include "plumbline/cli/result_line.h"

namespace plumbline::internal {

// Equal for violations whose cores have the same calls in the same order of
// precedence, whatever their stamps and processes, and with their numbers
// renamed. Without a core, equal for reasons that differ only in numbers.
std::string CoreShape(const ResultLine& violation);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_CORE_SHAPE_H_
