// A libFuzzer target for the reader of the format PLUMBLINE_FUZZ_FORMAT, and
// for all that is done with a history once it is read.

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {
namespace {

void Require(bool holds, const char* claim) {
  if (holds) return;
  std::cerr << "untrue: " << claim << '\n';
  std::abort();
}

void Exercise(const History& history, std::size_t choice) {
  constexpr std::chrono::milliseconds kTime(20);
  const CheckOptions options = {.timeout = kTime, .max_memory_bytes = 1 << 26};
  const absl::StatusOr<CheckResult> result = Check(history, options);
  const Verdict verdict = result.ok() ? result->verdict : Verdict::kUndecided;
  Require(!result.ok() || result->reason.find("a fault in Plumbline") != 0,
          "an order that is found is right");
  if (verdict == Verdict::kViolation)
    ExplanationText(history, Explain(history, options, *result, kTime));

  const std::vector<std::string> formats = FormatNames();
  const std::string& format = formats[1 + (choice % (formats.size() - 1))];
  const absl::StatusOr<std::string> text =
      Convert(history, format, [](const std::string&) {});
  if (!text.ok()) return;
  const absl::StatusOr<History> copy = ParseHistory(
      *text, {.format = format, .independent = HasIndependentKeys(history)});
  Require(copy.ok() && copy->size() == history.size(),
          "what is written reads back");
  if (verdict == Verdict::kUndecided) return;
  const absl::StatusOr<CheckResult> again = Check(
      *copy, {.model = result->model, .engine = "wing-gong", .timeout = kTime});
  Require(again.ok() && (again->verdict == verdict ||
                         again->verdict == Verdict::kUndecided),
          "the copy has the same verdict, by the search");
}

}  // namespace
}  // namespace plumbline::internal

// The length picks the options, so that any history file is a good seed.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data,
                                      std::size_t size) {
  const absl::StatusOr<plumbline::History> history =
      plumbline::ParseHistory({reinterpret_cast<const char*>(data), size},
                              {.format = PLUMBLINE_FUZZ_FORMAT,
                               .independent = size % 11 == 0,
                               .nil_read_matches_any = size % 5 == 0,
                               .recover = size % 3 == 0,
                               .sorted_by_call = size % 6 == 0,
                               .max_bytes = 1 << 20});
  if (history.ok()) plumbline::internal::Exercise(*history, size);
  return 0;
}
