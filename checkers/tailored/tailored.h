// Searches that know their model, for histories that no monitor takes and that
// are hard for the general search: containers with a capacity or repeated
// values, registers with pending calls, and appends.

#ifndef PLUMBLINE_CHECKERS_TAILORED_TAILORED_H_
#define PLUMBLINE_CHECKERS_TAILORED_TAILORED_H_

#include <memory>
#include <optional>
#include <span>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/search/turns.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

inline constexpr const char* kTailored = "tailored";

bool HasTailoredSearch(const Model& model);

// Unless `alone`, they take turns with the general search, which has a head
// start. The result's engine says which gave it.
CheckResult SearchTailored(const BoundHistory& history, Budget& budget,
                           bool alone);

// Each is for one object's `operations`, in order of call. Null if it does not
// apply.
std::unique_ptr<Search> MakeContainerSearch(const BoundHistory& history,
                                            std::span<const OpIndex> operations,
                                            Budget& budget);
std::unique_ptr<Search> MakeRegisterSearch(const BoundHistory& history,
                                           std::span<const OpIndex> operations,
                                           Budget& budget);
std::unique_ptr<Search> MakeAppendSearch(const BoundHistory& history,
                                         std::span<const OpIndex> operations,
                                         Budget& budget);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_TAILORED_H_
