// A line of --json output, read back.

#ifndef PLUMBLINE_CLI_RESULT_LINE_H_
#define PLUMBLINE_CLI_RESULT_LINE_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

// A member that is absent, or of another type, reads as empty or 0.
class ResultLine {
 public:
  explicit ResultLine(Value::Object members) : members_(std::move(members)) {}

  // Fails unless it has a verdict and a name.
  static absl::StatusOr<ResultLine> Parse(std::string_view line);

  bool Has(std::string_view key) const { return members_.contains(key); }
  Value At(std::string_view key) const;
  std::string Text(std::string_view key) const;
  std::int64_t Whole(std::string_view key) const;
  ResultLine Part(std::string_view key) const;

  std::string Name() const { return Text(Has("object") ? "object" : "file"); }
  double Seconds() const;

 private:
  Value::Object members_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_RESULT_LINE_H_
