#include "plumbline/cli/check_file.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <new>

#include "plumbline/checkers/explain/hint.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/cli/confinement.h"
#include "plumbline/cli/progress_line.h"
#include "plumbline/core/base/system_limits.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/history_text.h"

namespace plumbline::internal {
namespace {

// What is known so far, for the progress line and for a check that is killed.
struct Known {
  enum class Stage : std::uint8_t { kReading, kChecking, kExplaining };

  std::atomic<Stage> stage = Stage::kReading;
  CheckProgress progress;
  // From kChecking on.
  std::size_t operations = 0;
  std::size_t pending = 0;
  std::array<char, 64> model{};
  // From kExplaining on.
  std::array<char, 4096> violation{};
};

template <std::size_t kSize>
void Store(std::string_view text, std::array<char, kSize>& place) {
  text.copy(place.data(), kSize - 1);
}

class FileCheck {
 public:
  FileCheck(const FileCheckOptions& command, const Input& input, Known& known)
      : command_(command), input_(input), known_(known) {}

  std::optional<FileOutcome> Run(const std::function<void()>& release) const {
    const absl::StatusOr<FileOutcome> outcome =
        input_.error.ok() ? ReadAndCheck(release) : input_.error;
    release();
    if (outcome.ok()) return *outcome;
    const absl::Status& error = outcome.status();
    if (absl::IsCancelled(error))
      return ReportCutShort(std::string(error.message()));
    if (const auto limit = command_.options.max_memory_bytes;
        limit && absl::IsResourceExhausted(error))
      return ReportCutShort(
          Concat(MemoryLimitReason(*limit), ": ", error.message()));
    if (!input_.found_in_folder || !absl::IsUnimplemented(error) ||
        IsNamedLikeAHistory(input_.path))
      return FailFile(command_, input_.path, error);
    Warn("skipped, since it is not a history");
    return std::nullopt;
  }

  FileOutcome ReportCutShort(const std::string& why) const {
    CheckResult result = {.reason = why,
                          .model = known_.model.data(),
                          .engine = known_.progress.engine.load()};
    if (known_.stage == Known::Stage::kExplaining) {
      result.verdict = Verdict::kViolation;
      result.reason = known_.violation.data();
      Warn(Concat("the violation is not explained or saved: ", why));
    }
    JsonLine line;
    line.Add("file", input_.path)
        .AddResult(History(), result, command_.options.consistency);
    PrintResult(result, line);
    if (!command_.json) PrintLine(Concat("  ", result.reason));
    return {StatusOf(result.verdict), line.Text()};
  }

 private:
  using Seconds = std::chrono::duration<double>;

  Seconds Elapsed() const { return std::chrono::steady_clock::now() - start_; }
  void Warn(const std::string& text) const { PrintWarning(input_.path, text); }

  std::string DescribeProgress() const {
    const Known::Stage stage = known_.stage;
    if (stage == Known::Stage::kReading) return "reading " + input_.path;
    if (stage == Known::Stage::kExplaining)
      return "reducing the violation in " + input_.path;
    return Concat(known_.progress.engine.load(), ": past ",
                  WithCommas(std::min(known_.progress.operations.load(),
                                      known_.operations)),
                  " of ", Counted(known_.operations, "operation"), " in ",
                  input_.path);
  }

  // The search should give up before the process is killed, so that its other
  // parts can go on. Its accounts leave out what the allocator wastes.
  CheckOptions WithinTheLimits() const {
    CheckOptions options = command_.options;
    if (auto& bytes = options.max_memory_bytes) {
      const std::size_t resident = ResidentBytes();
      if (*bytes > resident) *bytes = (*bytes - resident) / 20 * 17;
    }
    return options;
  }

  absl::Status Note(const History& history) const {
    const absl::StatusOr<Setting> setting =
        Setting::Of(history, command_.options);
    if (!setting.ok()) return setting.status();
    known_.operations = history.size();
    known_.pending = std::ranges::count(history, true, &Operation::pending);
    Store(setting->model().name, known_.model);
    known_.stage = Known::Stage::kChecking;
    for (const char* key : {"fault", "hang", "invariant"}) {
      if (const Value* failure = FromHeader(history, key)) {
        Warn(
            Concat("only the calls are judged, but the header says that its "
                   "run failed: ",
                   key, " ", Abridged(failure->ToJson())));
        break;
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<FileOutcome> ReadAndCheck(
      const std::function<void()>& release) const try {
    std::optional<ProgressLine> progress(std::in_place,
                                         [this] { return DescribeProgress(); });
    ReadOptions read = command_.read;
    read.warn = [this](const std::string& text) { Warn(text); };
    read.model = command_.options.model.name();
    if (command_.options.max_memory_bytes)
      read.max_bytes =
          std::max(*command_.options.max_memory_bytes, kLeastMemoryBytes);
    const absl::StatusOr<HistoryText> text =
        HistoryText::Open(input_.path, read.max_bytes);
    if (!text.ok()) return text.status();
    Wording wording = command_.wording;
    wording.literal = read.literal;
    wording.warn = read.warn;
    absl::StatusOr<History> history = text->Parse(read, &wording.spelling);
    if (!history.ok()) return history.status();
    if (absl::Status clear = Translate(*history, WithinTheLimits(), wording);
        !clear.ok())
      return text->WithPlace(clear);
    const Seconds reading = Elapsed();
    if (absl::Status noted = Note(*history); !noted.ok())
      return text->WithPlace(noted);
    CheckOptions options = WithinTheLimits();
    options.progress = &known_.progress;
    const absl::StatusOr<CheckResult> result = Check(*history, options);
    if (!result.ok()) return text->WithPlace(result.status());
    options.progress = nullptr;
    const Seconds elapsed = Elapsed();
    for (const std::string& warning : result->warnings) Warn(warning);

    ExplainOptions explain = command_.explain;
    if (result->verdict == Verdict::kViolation) {
      Store(result->reason, known_.violation);
      known_.stage = Known::Stage::kExplaining;
      if (options.timeout)
        explain.time_limit =
            std::min(explain.time_limit, 0.8 * (*options.timeout - elapsed));
    }
    const std::string hint = result->verdict == Verdict::kViolation
                                 ? HintAtFlag(*history, options, result->model,
                                              explain.time_limit / 10)
                                 : "";
    const Findings findings(*history, options, *result, explain);
    progress.reset();
    release();
    return Report(*history, *result, findings, hint, elapsed,
                  elapsed - reading);
  } catch (const std::bad_alloc&) {
    if (known_.stage == Known::Stage::kExplaining)
      return absl::CancelledError("the system has no more memory");
    return HistoryTooLarge();
  }

  FileOutcome Report(const History& history, const CheckResult& result,
                     const Findings& findings, const std::string& hint,
                     Seconds elapsed, Seconds checking) const {
    JsonLine line;
    line.Add("file", input_.path);
    if (command_.json || command_.junit) findings.AddTo(line);
    if (!hint.empty()) line.Add("hint", hint);
    line.AddSeconds(checking, "check_seconds");
    const bool shows_order =
        command_.order && result.verdict == Verdict::kLinearizable;
    if (shows_order && command_.json)
      line.AddOperations("order", history, result.order);
    PrintResult(result, line, elapsed);
    if (!command_.json) findings.Print();
    if (!command_.json && !hint.empty()) PrintLine(Concat("  ", hint));
    if (shows_order && !command_.json) {
      for (const OpIndex index : result.order)
        PrintLine(Concat("    ", Describe(history, history[index])));
    }
    const absl::Status written = findings.WriteFiles(input_.path);
    return {written.ok() ? StatusOf(result.verdict) : PrintError(written),
            line.Text()};
  }

  // Finishes `line`, and prints it or the same in words.
  void PrintResult(const CheckResult& result, JsonLine& line,
                   std::optional<Seconds> time = {}) const {
    const Seconds elapsed = time.value_or(Elapsed());
    const bool was_read = known_.stage != Known::Stage::kReading;
    line.Add("operations", was_read ? Value(known_.operations) : Value())
        .Add("pending", was_read ? Value(known_.pending) : Value())
        .AddSeconds(elapsed);
    if (command_.json) return line.Print();
    const std::string what =
        was_read ? Concat(Counted(known_.operations, "operation"), ", ",
                          result.model, ", ", result.engine)
                 : "not read";
    PrintLine(
        Concat(input_.path, ": ",
               VerdictNameUnder(command_.options.consistency, result.verdict),
               " (", what, ", ", FormatDuration(elapsed), ")"));
  }

  const FileCheckOptions& command_;
  const Input& input_;
  Known& known_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
};

}  // namespace

FileOutcome FailFile(const FileCheckOptions& command, const std::string& file,
                     const absl::Status& error) {
  JsonLine line;
  line.Add("file", file).AddError(error);
  if (command.json) line.Print();
  return {PrintError(At(file, error)), line.Text()};
}

std::optional<FileOutcome> CheckFile(const FileCheckOptions& command,
                                     const Input& input) {
  const HardLimits limits = {command.options.timeout,
                             command.options.max_memory_bytes};
  if (!limits.time && !limits.memory_bytes) {
    Known known;
    return FileCheck(command, input, known).Run([] {});
  }
  const SharedWithChild<Known> known;
  const FileCheck check(command, input, *known);
  // The answer is the status as one byte, then the line.
  const absl::StatusOr<std::string> answer =
      RunConfined(limits, [&](const std::function<void()>& release) {
        const std::optional<FileOutcome> outcome = check.Run(release);
        if (!outcome.has_value()) return std::string();
        return static_cast<char>(FlushOutput(outcome->status)) +
               (command.junit ? outcome->json_line : "");
      });
  if (answer.ok()) {
    if (answer->empty()) return std::nullopt;
    return FileOutcome{static_cast<ExitStatus>(answer->front()),
                       answer->substr(1)};
  }
  StatusLine::EraseAny();
  if (!absl::IsCancelled(answer.status()))
    return FailFile(command, input.path, answer.status());
  return check.ReportCutShort(std::string(answer.status().message()));
}

}  // namespace plumbline::internal
