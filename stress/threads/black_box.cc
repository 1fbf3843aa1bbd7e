#include "plumbline/stress/threads/black_box.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <limits>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/core/formats/native/native.h"

namespace plumbline::internal {
namespace {

void AppendArgs(const LoggedCall& call, std::string& out) {
  for (std::size_t i = 0; i < call.arg_count; ++i) {
    if (i > 0) out += ',';
    AppendJson(call.Arg(i), out);
  }
}

void AppendLine(std::int64_t process, const LoggedCall& call,
                std::string& out) {
  absl::StrAppend(&out, R"({"process":)", process, R"(,"op":)");
  AppendJsonString(call.name, out);
  out += R"(,"args":[)";
  AppendArgs(call, out);
  absl::StrAppend(&out, R"(],"call":)", call.call);
  if (call.ret.has_value()) {
    absl::StrAppend(&out, R"(,"return":)", *call.ret, R"(,"result":)");
    AppendJson(*call.result, out);
  }
  out += "}\n";
}

const char* PlaceOf(RunPhase phase) {
  switch (phase) {
    case RunPhase::kRound:
      break;
    case RunPhase::kCollecting:
    case RunPhase::kChecking:
      return ", during the check; the model is at fault, or the object has "
             "damaged memory";
    case RunPhase::kJudging:
      return ", after the round's calls, in an invariant";
    case RunPhase::kDestroying:
      return ", after the round's calls, in the object's destructor";
    case RunPhase::kLeaving:
      return ", after the last round, in the destructor of a thread's set-up "
             "or of a thread-local variable";
  }
  return "";
}

void ForEachCallOf(const History& history, CallVisitor visit) {
  for (const Operation& op : history) {
    const std::span<const Value> args = history.args(op);
    visit(op.process, {history.name(op), op.call,
                       op.pending ? std::nullopt : std::optional(op.ret),
                       &op.result, args.size(), args.data()});
  }
}

void AppendCircumstancesOf(RunPhase phase,
                           absl::FunctionRef<void(CallVisitor)> for_each_call,
                           std::string& reason) {
  constexpr std::size_t kMostNamed = 16;
  constexpr std::size_t kLongestArgs = 60;
  reason += PlaceOf(phase);
  std::size_t in_flight = 0;
  for_each_call([&](std::int64_t process, const LoggedCall& call) {
    if (call.ret.has_value() || ++in_flight > kMostNamed) return;
    reason += in_flight == 1 ? "; in flight: " : ", ";
    AppendPrintable(call.name, reason);
    reason += '(';
    const std::size_t before = reason.size();
    AppendArgs(call, reason);
    if (reason.size() > before + kLongestArgs) {
      reason.resize(before);
      reason += "...";
    }
    absl::StrAppend(&reason, ") in thread ", process);
  });
  if (in_flight > kMostNamed)
    absl::StrAppend(&reason, " and ", in_flight - kMostNamed, " more");
  if (in_flight == 0 && phase == RunPhase::kRound)
    reason += "; no call was in flight";
}

void MakeFolders(std::string& path) {
  for (char& letter : path) {
    if (letter != '/') continue;
    letter = '\0';
    mkdir(path.c_str(), 0777);
    letter = '/';
  }
}

}  // namespace

void AppendCircumstances(RunPhase phase, const History& history,
                         std::string& reason) {
  // By process, as they are in the logs.
  History in_flight;
  for (const Operation& op : history) {
    if (op.pending) in_flight.AddCopy(history, op);
  }
  std::ranges::stable_sort(in_flight, {}, &Operation::process);
  AppendCircumstancesOf(
      phase, [&](CallVisitor visit) { ForEachCallOf(in_flight, visit); },
      reason);
}

BlackBox::BlackBox(Recorder& recorder, int threads, const Value::Object& header,
                   const History& collected, const std::string& folder)
    : recorder_(recorder),
      threads_(threads),
      header_(header),
      collected_(collected),
      folder_(Concat(folder.empty() ? "." : folder.c_str(), "/")),
      path_(folder_ + FileStem(header, "crash")) {
  constexpr std::size_t kRoom = 1 << 20;
  path_.reserve(path_.size() + 32);
  reason_.reserve(kRoom);
  line_.reserve(kRoom);
}

void BlackBox::ForEachCall(CallVisitor visit) const {
  if (phase() == RunPhase::kCollecting) return;
  if (phase() == RunPhase::kRound) {
    for (int process = 0; process < threads_; ++process) {
      LogReader reader(recorder_.log(process));
      while (const std::optional<LoggedCall> call = reader.Next())
        visit(process, *call);
    }
    return;
  }
  ForEachCallOf(collected_, visit);
}

History BlackBox::Recover() const {
  History history;
  history.header() = header_;
  ForEachCall([&](std::int64_t process, const LoggedCall& call) {
    Value::Array args;
    for (std::size_t i = 0; i < call.arg_count; ++i)
      args.push_back(call.Arg(i));
    Operation& op = history.Add(process, call.name, args, call.call);
    if (call.ret.has_value()) op.Complete(*call.ret, *call.result);
  });
  return CutAt(history, std::numeric_limits<Stamp>::max());
}

void BlackBox::AppendCircumstances(std::string& reason) const {
  AppendCircumstancesOf(
      phase(), [this](CallVisitor visit) { ForEachCall(visit); }, reason);
}

bool BlackBox::Save() {
  MakeFolders(folder_);
  Draft draft(folder_.c_str());
  AppendNativeHeader(header_, line_);
  line_ += R"(,"fault":)";
  AppendJsonString(reason_, line_);
  line_ += "}\n";
  draft.Write(line_);
  ForEachCall([&](std::int64_t process, const LoggedCall& call) {
    line_.clear();
    AppendLine(process, call, line_);
    draft.Write(line_);
  });
  const std::size_t stem = path_.size();
  for (int copy = 1;; ++copy) {
    path_.resize(stem);
    if (copy > 1) absl::StrAppend(&path_, "-", copy);
    path_ += ".jsonl";
    if (draft.Publish(path_.c_str(), Existing::kRefuse)) return true;
    if (errno != EEXIST) return false;
  }
}

void BlackBox::SaveAndTell(absl::FunctionRef<void(std::string&)> append_cause) {
  append_cause(reason_);
  AppendCircumstances(reason_);
  const bool saved = Save();
  const char* const error = strerrordesc_np(errno);
  line_.clear();
  line_ += '\n';
  AppendPrintable(header_.find("object")->second.AsString().value_or(""),
                  line_);
  absl::StrAppend(&line_,
                  RunsTheObject(phase()) ? ": violation\n  " : ": error\n  ",
                  reason_,
                  saved ? "\nThe history is saved as "
                        : "\nThe history could not be saved as ");
  AppendPrintable(path_, line_);
  if (!saved) absl::StrAppend(&line_, ": ", error);
  line_ += "\nThe seed is ";
  AppendJson(header_.find("seed")->second, line_);
  line_ += ". This process cannot go on.\n";
  WriteAll(STDERR_FILENO, line_);
}

}  // namespace plumbline::internal
