// Keeps Catch2's own work out of a schedule. It is not thread-safe, so its
// counts and messages would race, and its reporters would write from a worker
// process. Version 3 has no hook that sees a passing assertion before they do,
// so this changes what its macros expand to. Elsewhere they do what they did.

#ifndef PLUMBLINE_STRESS_SUBJECT_CATCH2_HUSH_H_
#define PLUMBLINE_STRESS_SUBJECT_CATCH2_HUSH_H_

#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "plumbline/stress/subject/catch2_include.h"
#include "plumbline/stress/subject/framework.h"

// Catch2's names.
// NOLINTBEGIN(readability-identifier-naming,bugprone-macro-parentheses)
namespace plumbline::internal {

struct Hush {
  Hush() { ChangeHush(1); }
  Hush(const Hush&) = delete;
  Hush& operator=(const Hush&) = delete;
  ~Hush() { ChangeHush(-1); }
};

// Stands in for Catch::AssertionHandler. Under test, it makes the real one only
// for an assertion that has not passed.
class CatchHandler {
 public:
  CatchHandler(Catch::StringRef macro, const Catch::SourceLineInfo& place,
               Catch::StringRef expression,
               Catch::ResultDisposition::Flags flags)
      : info_{macro, place, expression, flags} {
    if (!under_test_) Real();
    // One with no expression is about to write a message.
    if (under_test_ && expression.empty()) hush_.emplace();
  }

  template <typename T>
  void handleExpr(const Catch::ExprLhs<T>& expression) {
    handleExpr(expression.makeUnaryExpr());
  }
  void handleExpr(const Catch::ITransientExpression& expression) {
    // CHECKED_IF asks Catch2 for the result.
    const bool is_asked =
        (info_.resultDisposition & Catch::ResultDisposition::SuppressFail) != 0;
    if (!under_test_ || is_asked ||
        expression.getResult() == Catch::isFalseTest(info_.resultDisposition))
      Real().handleExpr(expression);
  }
  template <typename Text>
  void handleMessage(Catch::ResultWas::OfType type, Text&& text) {
    if (!under_test_ ||
        (type != Catch::ResultWas::Ok && type != Catch::ResultWas::Warning))
      Real().handleMessage(type, std::forward<Text>(text));
  }

  void handleExceptionThrownAsExpected() {
    if (!under_test_) Real().handleExceptionThrownAsExpected();
  }
  void handleExceptionNotThrownAsExpected() {
    if (!under_test_) Real().handleExceptionNotThrownAsExpected();
  }
  void handleThrowingCallSkipped() {
    if (!under_test_) Real().handleThrowingCallSkipped();
  }
  void handleUnexpectedExceptionNotThrown() {
    Real().handleUnexpectedExceptionNotThrown();
  }
  void handleUnexpectedInflightException() {
    Real().handleUnexpectedInflightException();
  }

  bool allowThrows() const {
    return Catch::getCurrentContext().getConfig()->allowThrows();
  }
  void complete() {
    if (real_.has_value()) real_->complete();
  }

  // For Catch::handleExceptionMatchExpr.
  // NOLINTNEXTLINE(google-explicit-constructor)
  operator Catch::AssertionHandler&() { return Real(); }

 private:
  Catch::AssertionHandler& Real() {
    if (real_.has_value()) return *real_;
    if (under_test_ && !hush_.has_value()) hush_.emplace();
    return real_.emplace(info_.macroName, info_.lineInfo,
                         info_.capturedExpression, info_.resultDisposition);
  }

  const bool under_test_ = ChangeHush(0);
  const Catch::AssertionInfo info_;
  std::optional<Hush> hush_;
  std::optional<Catch::AssertionHandler> real_;
};

// A Catch::ScopedMessage or a Catch::Capturer.
template <typename Message>
class Hushed {
 public:
  template <typename... Parts>
  explicit Hushed(Parts&&... parts) {
    const Hush hush;
    if constexpr (std::is_constructible_v<Message, Parts...>) {
      message_.emplace(std::forward<Parts>(parts)...);
    } else {
      message_.emplace(std::forward<Parts>(parts)..., /*isScoped=*/true);
    }
  }
  ~Hushed() {
    const Hush hush;
    message_.reset();
  }

  Message* operator->() { return &*message_; }

 private:
  std::optional<Message> message_;
};

// Reads a number or a pointer now, where a race on it is seen.
template <typename T>
decltype(auto) BeforeTheHush(const T& value) {
  if constexpr (std::is_scalar_v<T>) {
    return static_cast<std::remove_cv_t<T>>(value);
  } else {
    return (value);
  }
}

// The operands of an INFO are the user's code, and so are evaluated aloud.
class HushedText {
 public:
  HushedText(Catch::StringRef macro, const Catch::SourceLineInfo& place)
      : builder_(macro, place, Catch::ResultWas::Info) {}

  template <typename T>
  HushedText& operator<<(const T& part) {
    const auto& value = BeforeTheHush(part);
    const Hush hush;
    Take() << value;
    return *this;
  }

  Catch::MessageBuilder&& Take() { return std::move(*builder_.operator->()); }

 private:
  Hushed<Catch::MessageBuilder> builder_;
};

// The same for those of a CAPTURE.
template <typename... Values>
void CaptureHushed(Hushed<Catch::Capturer>& capturer, const Values&... values) {
  [&capturer](const auto&... read) {
    const Hush hush;
    capturer->captureValues(0, read...);
  }(BeforeTheHush(values)...);
}

}  // namespace plumbline::internal

// Each assertion has `Catch::AssertionHandler catchAssertionHandler(...)`.
#define catchAssertionHandler(...)                  \
  *plumbline_no_handler [[maybe_unused]] = nullptr; \
  ::plumbline::internal::CatchHandler catchAssertionHandler { __VA_ARGS__ }

#undef INTERNAL_CATCH_INFO
#define INTERNAL_CATCH_INFO(macro, text)                                 \
  const ::plumbline::internal::Hushed<::Catch::ScopedMessage>            \
  INTERNAL_CATCH_UNIQUE_NAME(plumbline_message)(                         \
      (::plumbline::internal::HushedText(macro, CATCH_INTERNAL_LINEINFO) \
       << text)                                                          \
          .Take())

#define PLUMBLINE_CAPTURE(name, macro, texts, ...)                      \
  ::plumbline::internal::Hushed<::Catch::Capturer> name(                \
      macro, CATCH_INTERNAL_LINEINFO, ::Catch::ResultWas::Info, texts); \
  ::plumbline::internal::CaptureHushed(name, __VA_ARGS__)
#if defined(CAPTURE) && !defined(CATCH_CONFIG_PREFIX_ALL) && \
    !defined(CATCH_CONFIG_PREFIX_MESSAGES)
#undef CAPTURE
#define CAPTURE(...)                                                           \
  PLUMBLINE_CAPTURE(INTERNAL_CATCH_UNIQUE_NAME(plumbline_capturer), "CAPTURE", \
                    #__VA_ARGS__, __VA_ARGS__)
#elif defined(CATCH_CAPTURE)
#undef CATCH_CAPTURE
#define CATCH_CAPTURE(...)                                          \
  PLUMBLINE_CAPTURE(INTERNAL_CATCH_UNIQUE_NAME(plumbline_capturer), \
                    "CATCH_CAPTURE", #__VA_ARGS__, __VA_ARGS__)
#endif
// NOLINTEND(readability-identifier-naming,bugprone-macro-parentheses)

#endif  // PLUMBLINE_STRESS_SUBJECT_CATCH2_HUSH_H_
