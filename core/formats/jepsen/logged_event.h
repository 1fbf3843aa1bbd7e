// One event of a Jepsen history, whatever its syntax.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_LOGGED_EVENT_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_LOGGED_EVENT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct LoggedEvent {
  enum class Type : std::uint8_t { kInvoke, kOk, kFail, kInfo };

  // Places `error` at that field.
  absl::Status At(std::string_view field, const absl::Status& error) const {
    return AtWord(text, field, error);
  }

  Value process;  // From AsProcess.
  Type type = Type::kInfo;
  std::string name;
  Value value;
  Value key;
  std::optional<std::int64_t> index;
  std::optional<long double> time;
  std::string_view text;
  std::uint32_t line = 0;
  Stamp stamp = 0;  // Its place among all events.
};

bool IsNemesis(const Value& process);

// `map` has process, type and f, and perhaps value, key, index and time. It was
// read from `text`.
absl::StatusOr<LoggedEvent> ToLoggedEvent(const Value& map,
                                          std::string_view text,
                                          std::uint32_t line, Source& source);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_LOGGED_EVENT_H_
