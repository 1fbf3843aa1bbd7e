#include "plumbline/stress/runtime/assertions.h"

#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/entry.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

std::string OnOneLine(const char* text) {
  std::string joined;
  for (const absl::string_view line :
       absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    if (!joined.empty()) joined += joined.ends_with(':') ? " " : "; ";
    joined += std::string(absl::StripAsciiWhitespace(line));
  }
  return joined;
}

bool HushUnderTest(int change) {
  Thread* const thread = under_test;
  if (thread == nullptr) return false;
  thread->hushed += change;
  thread->ignores_reads += change;
  thread->ignores_writes += change;
  return true;
}

[[maybe_unused]] const bool kOffersHush = [] {
  hush_under_test = HushUnderTest;
  return true;
}();

}  // namespace

void FailUnderTest(const char* verb, const char* file, int line,
                   const char* detail) {
  if (under_test == nullptr) return;
  const InRuntime runtime(nullptr);
  const std::string_view path = file != nullptr ? file : "";
  const std::string place =
      path.empty()
          ? ""
          : Concat(" (", path.substr(path.rfind('/') + 1), ":", line, ")");
  if (Host& host = runtime.thread->execution().host();
      host.names_places && !path.empty())
    host.places.insert(Concat(path, ":", line));
  runtime.thread->Fail(
      Concat(runtime.thread->Name(), " ", verb, place, ": ", OnOneLine(detail)),
      Fault::Kind::kInvariant);
}

PLUMBLINE_REPLACE(void, __assert_fail,
                  (const char* condition, const char* file, unsigned line,
                   const char* function)) {
  FailUnderTest("fails an assertion", file, static_cast<int>(line), condition);
  original___assert_fail(condition, file, line, function);
  std::abort();
}

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
