// Jepsen's histories. Its three syntaxes hold the same events, and JepsenEvents
// gives those their meaning.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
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

// Whether :value is the call's result rather than its argument.
bool IsJepsenQuery(std::string_view name);

// Pairs invocations with completions. An event's stamp is its place in the
// file, from 0; Jepsen's own :time is not in order.
class JepsenEvents {
 public:
  explicit JepsenEvents(Source& source) : source_(source) {}

  // `event` is a map with process, type, f, and perhaps value and key. It was
  // read from `text`.
  absl::Status Add(const Value& event, std::string_view text,
                   std::uint32_t line);

  History Finish() const;

 private:
  struct Call {
    std::int64_t process = 0;
    std::string name;
    Value value;
    Value independent_key;
    std::vector<Value> args;
    Stamp call = 0;
    std::uint32_t line = 0;
    std::optional<Stamp> ret;
    Value result;
    bool failed = false;
  };

  absl::Status Interpret(const Value& event, std::uint32_t line);
  absl::Status AtField(std::string_view field, const absl::Status& error) const;
  absl::Status TakeIndependentKey(Call& call) const;
  bool KeysStartEmpty() const;
  absl::Status Invoke(Call call, const Value& key);
  absl::Status Complete(std::string_view type, Call completion);

  Source& source_;
  std::string_view text_;  // Of the event at hand.
  bool names_a_queue_ = false;
  Stamp next_stamp_ = 0;
  std::vector<Call> calls_;
  absl::flat_hash_map<std::int64_t, std::size_t> open_call_of_process_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_JEPSEN_H_
