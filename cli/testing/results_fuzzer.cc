// A libFuzzer target for the results that `merge` reads.

#include <cstdint>
#include <string>

#include "absl/strings/str_split.h"
#include "plumbline/cli/campaign.h"
#include "plumbline/cli/junit.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data,
                                      std::size_t size) {
  using plumbline::internal::ResultLine;
  plumbline::internal::ResultMerger merger;
  plumbline::internal::JunitReport report("fuzz", "never written");
  const std::string text(data, data + size);
  for (const auto piece : absl::StrSplit(text, '\n')) {
    const std::string line(piece);
    report.Add(line, plumbline::internal::ExitStatus::kViolation);
    if (const absl::StatusOr<ResultLine> result = ResultLine::Parse(line);
        result.ok())
      merger.Add(*result).IgnoreError();
  }
  merger.Results();
  return 0;
}
