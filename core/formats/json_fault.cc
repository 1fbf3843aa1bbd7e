#include "plumbline/core/formats/json_fault.h"

#include <simdjson.h>

#include <string>

#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

// It follows the brackets, and has simdjson judge each string and number.
class FaultFinder {
 public:
  explicit FaultFinder(std::string_view text) : rest_(TrimFront(text)) {}

  absl::Status Run() {
    absl::Status status = PassValue();
    while (status.ok() && !closers_.empty()) {
      if (Consume(closers_.back())) {
        closers_.pop_back();
      } else if (Consume(',')) {
        status = PassKey();
        if (status.ok()) status = PassValue();
      } else {
        status = Expected(closers_.back() == '}' ? "',' or '}'" : "',' or ']'");
      }
    }
    return status.ok() && !rest_.empty() ? Expected("the end") : status;
  }

 private:
  bool Consume(char expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_ = TrimFront(rest_.substr(1));
    return true;
  }

  absl::Status Expected(std::string_view what) const {
    return Within(rest_, BadInput("not JSON: expected ", what, NotThis(rest_)));
  }

  absl::Status PassKey() {
    if (closers_.back() != '}') return absl::OkStatus();
    if (!rest_.starts_with('"')) return Expected("a name in double quotes");
    if (absl::Status status = PassScalar(); !status.ok()) return status;
    return Consume(':') ? absl::OkStatus() : Expected("':'");
  }

  // Up to the end of the first scalar or empty collection in it.
  absl::Status PassValue() {
    while (rest_.starts_with('[') || rest_.starts_with('{')) {
      const std::string_view opener = rest_;
      const char closer = rest_[0] == '[' ? ']' : '}';
      Consume(rest_[0]);
      if (Consume(closer)) return absl::OkStatus();
      closers_ += closer;
      if (closers_.size() >= kMaxNesting) return Within(opener, TooDeep());
      if (absl::Status status = PassKey(); !status.ok()) return status;
    }
    return PassScalar();
  }

  absl::Status PassScalar() {
    const bool string = rest_.starts_with('"');
    const std::size_t length =
        string ? QuotedLength(rest_) : rest_.find_first_of(" \t\r\n,:\"[]{}");
    if (string && length > rest_.size())
      return Within(rest_, BadInput("not JSON: a string is never closed"));
    const std::string_view token = rest_.substr(0, length);
    if (token.empty()) return Expected("a value");
    const simdjson::error_code error =
        parser_.parse(token.data(), token.size()).error();
    if (error == simdjson::SUCCESS && token.back() != '\0') {
      rest_ = TrimFront(rest_.substr(token.size()));
      return absl::OkStatus();
    }
    if (error == simdjson::UTF8_ERROR)
      return Within(token, BadInput("the text is not UTF-8"));
    if (string)
      return Within(
          token,
          BadInput(
              "not JSON: a string has a bad escape or a control character"));
    return Expected(error == simdjson::NUMBER_ERROR ||
                            error == simdjson::NUMBER_OUT_OF_RANGE
                        ? "a number that fits in 64 bits"
                        : "a value");
  }

  std::string_view rest_;
  std::string closers_;
  simdjson::dom::parser parser_;
};

}  // namespace

absl::Status FindJsonFault(std::string_view text) {
  return FaultFinder(text).Run();
}

}  // namespace plumbline::internal
