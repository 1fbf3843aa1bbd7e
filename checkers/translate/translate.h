// Puts a history that was read from a file in its model's terms: ENQUEUE as
// push, "OK" as no result, NA as null. The checkers know only those terms.

#ifndef PLUMBLINE_CHECKERS_TRANSLATE_TRANSLATE_H_
#define PLUMBLINE_CHECKERS_TRANSLATE_TRANSLATE_H_

#include <functional>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "plumbline/checkers/check.h"
#include "plumbline/core/formats/format_table.h"

namespace plumbline::internal {

// What is known of a file's words.
struct Wording {
  Spelling spelling = Spelling::kTyped;
  bool literal = false;      // As in ReadOptions.
  Value::Array no_values{};  // These stand for null.
  // What an update returns: "old", "new", "bool" or "ignored".
  std::map<std::string, std::string> results{};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

// It may name the model in the header. What it cannot put in the model's terms
// it leaves for Check to refuse; it fails where Check would guess.
absl::Status Translate(History& history, const CheckOptions& options,
                       const Wording& wording);

// The same for a history that is only to be written again. It runs no check,
// and needs a model only where a word's meaning would be lost.
absl::Status TranslateForWriting(History& history, const Wording& wording);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TRANSLATE_TRANSLATE_H_
