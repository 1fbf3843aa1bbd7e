// Source lines for the places in the program at which things happened.

#ifndef PLUMBLINE_STRESS_RUNTIME_SITES_H_
#define PLUMBLINE_STRESS_RUNTIME_SITES_H_

#include <cstdint>
#include <string>

#include "plumbline/stress/runtime/channel.h"

namespace plumbline::internal {

// Equal sites get equal numbers, from 1.
std::uint32_t NumberOfSite(const Site& site);

// "stack.h:12": the innermost line that is not the standard library's. It asks
// addr2line, and without that or debug information gives an address.
std::string LocateSite(std::uint32_t number);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_SITES_H_
