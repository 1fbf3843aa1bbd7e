// Results such as NA, which may be a string or stand for no value.
//
// One that no call put in cannot be a value. In a format of bare words it is
// null. Where the file could have said null, it is an error, as it is wherever
// the word is used both ways.

#ifndef PLUMBLINE_CHECKERS_TRANSLATE_NO_VALUES_H_
#define PLUMBLINE_CHECKERS_TRANSLATE_NO_VALUES_H_

#include "absl/status/status.h"
#include "plumbline/checkers/translate/terms.h"

namespace plumbline::internal {

// With null for each of Wording::no_values, among arguments and results.
History WithGivenNoValues(const History& history, const Wording& wording);

// `initial` may be null.
absl::Status SettleNoValues(const Model& model, const Value* initial,
                            const Wording& wording, Translation& translation);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TRANSLATE_NO_VALUES_H_
