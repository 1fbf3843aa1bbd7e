// Results of updates that return nothing in their model, such as an inc that
// returns 7. Check would pass over them, and with them a lost update.

#ifndef PLUMBLINE_CHECKERS_TRANSLATE_UNREAD_RESULTS_H_
#define PLUMBLINE_CHECKERS_TRANSLATE_UNREAD_RESULTS_H_

#include "absl/status/status.h"
#include "plumbline/checkers/models/model.h"
#include "plumbline/checkers/translate/translate.h"

namespace plumbline::internal {

// If the history is linearizable with each such update returning its old value,
// or its new one, the header comes to say so. If it is not even without them,
// they do not matter. Otherwise it fails, since they may mean something else.
absl::Status SettleUnreadResults(const Model& model,
                                 const CheckOptions& options,
                                 const Wording& wording, History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TRANSLATE_UNREAD_RESULTS_H_
