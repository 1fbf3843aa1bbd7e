// A report's source lines, as editors and the annotators of CI parse them.

#ifndef PLUMBLINE_STRESS_SUBJECT_PLACES_H_
#define PLUMBLINE_STRESS_SUBJECT_PLACES_H_

#include <span>
#include <string>
#include <string_view>

namespace plumbline::internal {

// For a path as the compiler was given it. A relative one is looked for from
// the working folder, the program's, and those above them. Gives it back if
// there is no such file.
std::string FindAsCompiled(const std::string& path);

// A line such as "/src/ring.h:20: error: ..." for each "ring.h:20" in `reason`
// and `fix`. The whole paths come from `places`; see Host::places.
std::string PlaceLines(std::string_view reason, std::string_view fix,
                       std::span<const std::string> places);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_PLACES_H_
