#include "plumbline/cli/junit.h"

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "plumbline/cli/paths.h"
#include "plumbline/cli/result_line.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"

namespace plumbline::internal {
namespace {

constexpr std::string_view kJunitStart =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites "
    "name=\"plumbline\"";

// XML has no way to write most control characters, U+FFFE or U+FFFF.
std::string XmlLine(std::string_view text) {
  return absl::StrReplaceAll(Printable(text), {{"&", "&amp;"},
                                               {"<", "&lt;"},
                                               {">", "&gt;"},
                                               {"\"", "&quot;"},
                                               {"\uFFFE", "\\ufffe"},
                                               {"\uFFFF", "\\uffff"}});
}

std::string XmlLines(const std::string& text) {
  std::string lines;
  for (const auto line : absl::StrSplit(text, '\n'))
    absl::StrAppend(&lines, XmlLine(std::string(line)), "\n");
  return lines;
}

std::string FailureElement(const ResultLine& result, ExitStatus status) {
  const char* element = status == ExitStatus::kViolation ? "failure" : "error";
  std::string details = result.Text("explanation");
  if (result.Has("seed"))
    details += Concat("seed ", result.At("seed").ToJson(), "\n");
  if (result.Has("history"))
    details += Concat("saved as ", result.Text("history"));
  const std::string reason =
      result.Has("reason") ? result.Text("reason") : kNotCaught;
  return Concat("      <", element, " type=\"", XmlLine(result.Text("verdict")),
                "\" message=\"", XmlLine(reason), "\">", XmlLines(details),
                "</", element, ">\n");
}

}  // namespace

absl::Status JunitReport::CheckDestination(
    std::span<const std::string> inputs) const {
  return internal::CheckDestination(path_, kJunitStart, inputs);
}

void JunitReport::Add(const std::string& json_line, ExitStatus status) {
  if (!path_.has_value()) return;
  const absl::StatusOr<ResultLine> parsed = ResultLine::Parse(json_line);
  const ResultLine result =
      parsed.ok()
          ? *parsed
          : ResultLine({{"verdict", "error"},
                        {"reason", std::string(parsed.status().message())}});
  ++tests_;
  failures_ += status == ExitStatus::kViolation ? 1 : 0;
  errors_ +=
      status == ExitStatus::kError || status == ExitStatus::kUndecided ? 1 : 0;
  seconds_ += result.Seconds();
  std::string name = result.Name();
  if (result.Has("shard"))
    name += Concat(" (shard ", result.Whole("shard"), ")");
  cases_ += absl::StrFormat(
      "    <testcase classname=\"plumbline.%s\" name=\"%s\" time=\"%.3f\">\n%s "
      "   </testcase>\n",
      suite_, XmlLine(name), result.Seconds(),
      status == ExitStatus::kOk ? "" : FailureElement(result, status));
}

ExitStatus JunitReport::Finish(ExitStatus status) const {
  if (!path_.has_value()) return status;
  const std::string counts =
      absl::StrFormat(R"( tests="%d" failures="%d" errors="%d" time="%.3f")",
                      tests_, failures_, errors_, seconds_);
  // Another of the run's files may have taken the name by now.
  absl::Status written = CheckDestination();
  if (written.ok()) {
    written = WriteFile(
        *path_,
        Concat(kJunitStart, counts, ">\n  <testsuite name=\"plumbline.", suite_,
               "\"", counts, " skipped=\"0\">\n", cases_,
               "  </testsuite>\n</testsuites>\n"),
        Existing::kReplace);
  }
  return written.ok() ? status : PrintError(written);
}

}  // namespace plumbline::internal
