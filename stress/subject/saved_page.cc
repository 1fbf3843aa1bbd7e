#include "plumbline/stress/subject/saved_page.h"

#include <filesystem>
#include <fstream>
#include <optional>
#include <vector>

#include "plumbline/checkers/explain/page.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"

namespace plumbline::internal {
namespace {

bool IsAPage(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::string start(kPageStart.size(), '\0');
  std::ifstream(path).read(start.data(), std::ssize(start));
  return start == kPageStart;
}

}  // namespace

absl::StatusOr<std::string> SavePageBeside(const std::string& history_path,
                                           const History& history,
                                           const CheckOptions& options,
                                           const CheckResult& result,
                                           const Explanation* explanation) {
  const absl::StatusOr<std::vector<TracedStep>> steps = StepsOf(history);
  if (!steps.ok()) return steps.status();
  std::optional<Explanation> made;
  if (result.verdict == Verdict::kViolation && explanation == nullptr)
    explanation = &made.emplace(Explain(history, options, result));
  std::string title = history_path;
  if (const Value* object = FromHeader(history, "object"))
    title = object->AsString().value_or(history_path);
  const absl::StatusOr<std::string> page = RenderPage(
      {title, history, options, result, explanation, *steps, FixOf(history)});
  if (!page.ok()) return page.status();
  std::string path =
      std::filesystem::path(history_path).replace_extension(".html");
  if (absl::Status written = WriteFile(
          path, *page, IsAPage(path) ? Existing::kReplace : Existing::kRefuse);
      !written.ok())
    return written;
  return path;
}

}  // namespace plumbline::internal
