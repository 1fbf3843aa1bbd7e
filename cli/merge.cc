#include "absl/strings/str_split.h"
#include "plumbline/cli/campaign.h"
#include "plumbline/cli/commands.h"
#include "plumbline/cli/junit.h"
#include "plumbline/cli/paths.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/decode.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {
namespace {

struct MergeCommand {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::vector<std::string> files;  // Or folders.
  std::optional<std::string> junit;
  bool json = false;
};

void MergeCommand::Declare(Flags flags) {
  flags
      .Text("FILE", "", files,
            "What --json printed, or folders with that in *.json")
      .Required();
  AddJunitFlag(flags, junit);
  flags.Switch("--json", json, "Print one JSON line for each object");
  flags.Footer(
      Concat("Example:\n"
             "  plumbline stress sift --shard 1/2 --json > 1.json\n"
             "  plumbline stress sift --shard 2/2 --json > 2.json\n"
             "  plumbline merge 1.json 2.json\n\n"
             "A missing shard leaves its objects undecided.\n",
             kExitStatusHelp));
}

// The good lines count even if others are bad.
absl::Status ReadResults(const std::string& path, ResultMerger& merger) {
  absl::StatusOr<PaddedText> bytes = PaddedText::FromFile(path);
  if (!bytes.ok()) return bytes.status();
  const absl::StatusOr<Decoded> decoded = Decode(*std::move(bytes), {});
  if (!decoded.ok()) return decoded.status();
  const std::string_view text = decoded->text.view();
  absl::Status status =
      decoded->cut_off ? BadInput("the file is cut off") : absl::OkStatus();
  for (const auto piece :
       absl::StrSplit(ForAbseil(text), '\n', absl::SkipWhitespace())) {
    const std::string_view line(piece.data(), piece.size());
    const absl::StatusOr<ResultLine> result = ResultLine::Parse(line);
    status.Update(
        Within(line, result.ok() ? merger.Add(*result) : result.status()));
  }
  return WithPlace(text, status);
}

std::vector<std::int64_t> ShardsOf(const FailureGroup& group) {
  std::vector<std::int64_t> shards;
  for (const ResultLine& line : group) {
    if (line.Has("shard")) shards.push_back(line.Whole("shard"));
  }
  return shards;
}

std::string DescribeFailures(const MergedResult& result) {
  std::string text;
  for (const FailureGroup& group : result.failures) {
    const ResultLine& first = group.front();
    const std::vector<std::int64_t> shards = ShardsOf(group);
    text += Concat(
        "  ", Counted(group.size(), "failure"),
        first.Has("core") ? " with this core" : " like this",
        shards.empty()
            ? ""
            : Concat(shards.size() == 1 ? ", in shard " : ", in shards ",
                     ListRanges(shards)),
        ":\n",
        first.Has("explanation") ? first.Text("explanation")
                                 : Concat("  ", first.Text("reason"), "\n"));
    if (first.Has("history"))
      text += Concat("  saved as ", first.Text("history"), "\n");
    text += '\n';
  }
  return text;
}

JsonLine MergedJson(const MergedResult& result) {
  Value::Array failures;
  for (const FailureGroup& group : result.failures) {
    const std::vector<std::int64_t> shards = ShardsOf(group);
    Value::Array histories;
    for (const ResultLine& line : group) {
      if (line.Has("history")) histories.push_back(line.At("history"));
    }
    failures.emplace_back(
        Value::Object{{"count", group.size()},
                      {"shards", Value::Array(shards.begin(), shards.end())},
                      {"histories", std::move(histories)},
                      {"reason", group.front().At("reason")},
                      {"core", group.front().At("core")}});
  }
  JsonLine line;
  line.Add(result.is_file ? "file" : "object", result.name)
      .Add("verdict", result.verdict)
      .Add("engine", result.engine)
      .Add("operations", result.operations)
      .AddSeconds(std::chrono::duration<double>(result.seconds))
      .Add("shards", result.shards)
      .Add("missing",
           Value::Array(result.missing.begin(), result.missing.end()))
      .Add("failures", std::move(failures));
  if (result.complete.has_value()) line.Add("complete", *result.complete);
  if (!result.reason.empty()) line.Add("reason", result.reason);
  if (!result.failures.empty())
    line.Add("explanation", DescribeFailures(result));
  return line;
}

void PrintMerged(const MergedResult& result) {
  PrintLine(Concat(
      result.name, ": ", result.verdict, " (",
      result.shards - std::ssize(result.missing), " of ",
      Counted(result.shards, "shard"), ", ",
      Counted(result.operations, "operation"), ", ",
      FormatDuration(std::chrono::duration<double>(result.seconds)), ")"));
  if (!result.reason.empty() && result.verdict != "violation")
    PrintLine(Concat("  ", result.reason));
  if (!result.missing.empty() && result.verdict != "undecided")
    PrintLine(Concat("  ", DescribeMissing(result)));
  if (result.status == ExitStatus::kOk && result.complete.has_value())
    PrintLine(*result.complete ? "  The search was complete."
                               : "  The search was not complete.");
  // The self-check's catches are no news.
  if (result.status == ExitStatus::kOk || result.failures.empty()) return;
  std::string text = DescribeFailures(result);
  text.pop_back();
  for (const auto line : absl::StrSplit(text, '\n'))
    PrintLine(std::string(line));
}

ExitStatus MergeCommand::Run() const {
  JunitReport report("merge", junit);
  if (absl::Status free = report.CheckDestination(files); !free.ok())
    return PrintError(free);
  ExitStatus status = ExitStatus::kOk;
  const auto fail = [&](const std::string& file, const absl::Status& error) {
    status = PrintError(At(file, error));
    report.Add(JsonLine().Add("file", file).AddError(error).Text(), status);
  };
  ResultMerger merger;
  for (const Input& input : ExpandFolders(files)) {
    if (input.found_in_folder && !input.path.ends_with(".json")) continue;
    const absl::Status read =
        input.error.ok() ? ReadResults(input.path, merger) : input.error;
    if (!read.ok()) fail(input.path, read);
  }
  const std::vector<MergedResult> results = merger.Results();
  if (results.empty() && status == ExitStatus::kOk)
    fail(files.at(0), BadInput("no results; expected what --json printed, "
                               "which in a folder must be named *.json"));
  for (const MergedResult& result : results) {
    const JsonLine line = MergedJson(result);
    if (json) {
      line.Print();
    } else {
      PrintMerged(result);
    }
    report.Add(line.Text(), result.status);
    status = Worse(status, result.status);
  }
  return report.Finish(status);
}

}  // namespace

void AddMergeCommand(CommandLine& line) {
  line.Add<MergeCommand>("merge",
                         "Join the results of shards, and group like failures");
}

}  // namespace plumbline::internal
