// The words that people write for operations and for plain answers.

#ifndef PLUMBLINE_CORE_FORMATS_WORDS_H_
#define PLUMBLINE_CORE_FORMATS_WORDS_H_

#include <optional>
#include <string>
#include <string_view>

#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

// Whether `word` is one of `list`, in which spaces part them.
bool IsAmong(std::string_view word, std::string_view list);

// "try_lock" for TryLock, :try-lock and TRY_LOCK.
std::string SnakeCase(std::string_view name);

// The same without underscores, for comparing.
std::string Squashed(std::string_view name);

// What the built-in `model` calls the operation `synonym`, or "".
std::string_view UsualName(std::string_view model, std::string_view synonym);

// Whether the one value that goes with such a call is its result, and not its
// argument. `model` may be empty.
bool IsQuery(std::string_view model, std::string_view name);

// By ReadOptions::operation_names.
std::string Renamed(const ReadOptions& options, std::string_view name);

// NA, <nil>, undefined and the like.
bool IsNoValueWord(std::string_view word);

// True for "true" or "OK", and false for "FALSE" or "fail".
std::optional<bool> TruthOf(std::string_view word);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_WORDS_H_
