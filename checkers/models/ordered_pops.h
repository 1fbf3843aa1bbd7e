// A container in which some pops must come in a given order, for drains.h.

#ifndef PLUMBLINE_CHECKERS_MODELS_ORDERED_POPS_H_
#define PLUMBLINE_CHECKERS_MODELS_ORDERED_POPS_H_

#include <cstddef>

#include "plumbline/checkers/models/model.h"

namespace plumbline::internal {

// `kOrderedPop [chain, place]` is a pop that is legal only as that one, from 0,
// of its chain.
inline constexpr const char* kOrderedPop = "ordered_pop";

// The model has another name, so that only the general search takes it.
Model WithOrderedPops(Model container, std::size_t chains);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_ORDERED_POPS_H_
