// Jepsen's histories. Its three syntaxes hold the same events, and JepsenEvents
// gives those their meaning.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/jepsen/logged_event.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

bool LooksLikeJepsenEdn(std::string_view text);
bool LooksLikeJepsenJson(std::string_view text);
bool LooksLikeJepsenLog(std::string_view text);

absl::StatusOr<History> ReadJepsenEdn(Source& source);
absl::StatusOr<History> ReadJepsenJson(Source& source);
absl::StatusOr<History> ReadJepsenLog(Source& source);

absl::StatusOr<std::string> WriteJepsenEdn(const History& history);
absl::StatusOr<std::string> WriteJepsenJson(const History& history);
absl::StatusOr<std::string> WriteJepsenLog(const History& history);

// Collects the events, and then pairs invocations with completions. An event's
// stamp is its place among them, from 0.
class JepsenEvents {
 public:
  explicit JepsenEvents(Source& source) : source_(source) {}

  // See ToLoggedEvent.
  absl::Status Add(const Value& event, std::string_view text,
                   std::uint32_t line);

  absl::StatusOr<History> Finish() &&;

 private:
  Source& source_;
  std::vector<LoggedEvent> events_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_
