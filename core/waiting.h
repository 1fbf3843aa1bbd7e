// What a history's header says of calls that wait:
//
//   "plumbline":2, "blocks":["pop"], "waiting":[1]
//
// `blocks` names the operations that wait, and `waiting` the processes that
// were still in one at the end. Under version 1 those names mean nothing, and
// a release that knows only that version refuses the file.

#ifndef PLUMBLINE_CORE_WAITING_H_
#define PLUMBLINE_CORE_WAITING_H_

#include <string_view>

#include "plumbline/core/history.h"

namespace plumbline::internal {

inline constexpr const char* kVersionKey = "plumbline";
inline constexpr int kVersionWithWaiting = 2;
inline constexpr const char* kBlocks = "blocks";
inline constexpr const char* kWaiting = "waiting";

bool HasWaitingCalls(const Value::Object& header);
bool MayWait(const Value::Object& header, std::string_view operation);

void DeclareBlocking(std::string_view operation, Value::Object& header);
// Leaves what version 1 can say, in which they are pending like any other.
void ForgetWaitingCalls(Value::Object& header);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_WAITING_H_
