// Files that may have lost their end.
//
// A history cut at a time, with the open calls pending, is linearizable if the
// whole is. So a violation in it is real, and a pass says nothing. The start of
// a list of events is such a cut. Of lines in order of call, a cut can be made
// just before the last one's. Of lines in any other order it cannot: a lost
// line might explain anything.

#ifndef PLUMBLINE_CORE_FORMATS_RECOVERY_H_
#define PLUMBLINE_CORE_FORMATS_RECOVERY_H_

#include "plumbline/core/formats/format_table.h"

namespace plumbline::internal {

// Refuses a `text` that is seen or `known` to be cut off, unless the options
// say to recover. The header then has kCutOff.
absl::StatusOr<History> ReadToItsEnd(const Format& format,
                                     std::string_view text, bool known,
                                     const ReadOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECOVERY_H_
