// What a field or a column stands for, by its name.

#ifndef PLUMBLINE_CORE_FORMATS_RECORDS_FIELD_NAMES_H_
#define PLUMBLINE_CORE_FORMATS_RECORDS_FIELD_NAMES_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

enum class Role : std::uint8_t {
  kProcess,
  kOp,
  kArgs,
  kKey,    // The first argument.
  kValue,  // The result of a query, and else the last argument.
  kCall,
  kReturn,
  kDuration,
  kResult,
  kNone,
};

// As --field has them.
inline constexpr std::array<std::string_view, 9> kRoleNames = {
    "process", "op",     "args",     "key",   "value",
    "call",    "return", "duration", "result"};

inline std::string_view NameOf(Role role) {
  return kRoleNames[static_cast<std::size_t>(role)];
}

struct FieldMeaning {
  // Of two fields with one role, the one of the lower rank has it.
  enum class Rank : std::uint8_t {
    kGiven,  // By --field.
    kNative,
    kUsual,
    kOther,
    kDoubtful,  // Such as "name" or "time".
  };

  Role role = Role::kNone;
  Rank rank = Rank::kDoubtful;
  // Beside another return stamp it is the result, as "ret" is.
  bool may_be_result = false;
  // One of several, as "arg1" is.
  bool is_numbered = false;
  bool tells_outcome = false;  // See OutcomeOf.
  // --field has a use for it, or says to ignore it.
  bool is_settled = false;
  // -9 for "start_ns".
  std::optional<int> unit;
  // The role whose name it misses by one slip.
  Role nearly = Role::kNone;
};

// A member of a field is named as "Input.Key" is.
FieldMeaning MeaningOf(std::string_view name, const ReadOptions& options);

// What ReadOptions::fields lists under `role`.
std::span<const std::string> GivenFields(const ReadOptions& options,
                                         std::string_view role);
bool IsGivenAs(const ReadOptions& options, std::string_view role,
               std::string_view name);

// Fails if ReadOptions::fields has an unknown role.
absl::Status CheckRoles(const ReadOptions& options);

enum class Outcome : std::uint8_t { kDone, kFailed, kUnknown };

// What a field such as "status", "ok" or "error" says of its call.
Outcome OutcomeOf(std::string_view name, const Value& value);

// What Go gives a field that was not set, or a word for no value.
bool IsUnset(const Value& value);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECORDS_FIELD_NAMES_H_
