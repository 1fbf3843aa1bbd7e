#include "plumbline/checkers/explain/page.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/checkers/models/tas.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/core/annotations.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/lanes.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

bool HasNoResult(const History& history, const Operation& op) {
  return Label(history, op) == CallText(history, op);
}

// The members are those of `Data` in page/data.js. Only the order of stamps
// matters, so a place on the timeline is the number of stamps before it.
class PageData {
 public:
  PageData(const PageContent& content, Setting setting,
           std::vector<Annotation> annotations)
      : content_(content),
        whole_(content.history),
        annotations_(std::move(annotations)),
        steps_(LastSteps(content.steps)),
        setting_(std::move(setting)),
        shown_(whole_.EmptyCopy()),
        wanted_(whole_.size()) {
    ChooseWindow();
    for (const Operation& op : shown_) {
      stamps_.push_back(op.call);
      if (!op.pending) stamps_.push_back(op.ret);
    }
    for (const TracedStep& step : steps_) stamps_.push_back(StampOf(step));
    if (shown_.size() < whole_.size()) {
      const auto [first, last] = std::ranges::minmax(stamps_);
      std::erase_if(annotations_, [=](const Annotation& note) {
        return note.end < first || note.start > last;
      });
    }
    for (const Annotation& note : annotations_)
      stamps_.insert(stamps_.end(), {note.start, note.end});
    std::ranges::sort(stamps_);
    stamps_.erase(std::unique(stamps_.begin(), stamps_.end()), stamps_.end());
  }

  Value Build() const {
    const CheckResult& result = content_.result;
    const Consistency consistency = content_.options.consistency;
    Value::Object data = {
        {"title", Printable(content_.title)},
        {"verdict", whole_.empty() && !UnjudgedFailure().empty()
                        ? "failed"
                        : VerdictNameUnder(consistency, result.verdict)},
        {"summary", Summary()},
        {"caller", Caller()},
        {"failure", UnjudgedFailure()},
        {"callsAtFault", result.calls_at_fault},
        {"waiting", WaitingCalls()},
        {"width", stamps_.size()},
        {"annotations", Marks(annotations_)},
        {"steps", TracedSteps()},
        {"stepsAreCut", steps_.size() == kMostTracedSteps},
        {"fix", steps_.empty() ? "" : Printable(content_.fix)},
        {"clans", Clans()}};
    AddCalls(data);
    const Explanation none;
    const Explanation& why =
        content_.explanation != nullptr ? *content_.explanation : none;
    std::vector<std::string> notes;
    if (content_.explanation != nullptr) notes = ExplanationNotes(whole_, why);
    if (result.verdict == Verdict::kUndecided)
      notes = {Printable(result.reason)};
    data["notes"] = Value::Array(notes.begin(), notes.end());
    Value::Array core;
    Value::Array core_texts;
    for (const OpIndex index : why.core.origin) {
      if (!wanted_[index]) continue;
      core.emplace_back(place_of_op_.at(index));
      core_texts.emplace_back(UnabridgedLabel(whole_[index]));
    }
    data["core"] = core;
    data["coreTexts"] = std::move(core_texts);
    // The page can draw only an order that keeps to real time.
    data["order"] =
        Steps(result.verdict == Verdict::kLinearizable &&
                      consistency == Consistency::kLinearizable
                  ? ReplayOrder(whole_, content_.options, result.order, wanted_)
                  : why.longest);
    data["illegal"] = Steps(why.illegal);
    return data;
  }

 private:
  void ChooseWindow() {
    constexpr std::size_t kMostShown = 100'000;
    constexpr std::size_t kMostOfCore = 1000;
    const std::vector<OpIndex> order = OrderByCall(whole_);
    std::size_t end = kMostShown;
    if (content_.explanation != nullptr) {
      const std::span<const OpIndex> core = content_.explanation->core.origin;
      for (const OpIndex index : core.last(std::min(core.size(), kMostOfCore)))
        wanted_[index] = true;
      for (std::size_t i = 0; i < order.size(); ++i) {
        if (wanted_[order[i]]) end = std::max(end, i + kMostShown / 10);
      }
    }
    end = std::min(end, order.size());
    for (std::size_t i = end - std::min(end, kMostShown); i < end; ++i)
      wanted_[order[i]] = true;
    for (const OpIndex index : order) {
      if (!wanted_[index]) continue;
      place_of_op_[index] = shown_.size();
      shown_.AddCopy(whole_, whole_[index]);
    }
  }

  std::string_view Caller() const {
    return steps_.empty() ? CallerNoun(whole_) : "thread";
  }

  // Such a run only had to pass its assertions, and has a model in name alone.
  bool IsARunWithoutCalls() const {
    return whole_.empty() &&
           (!steps_.empty() || !content_.result.calls_at_fault ||
            !UnjudgedFailure().empty());
  }

  std::string SummaryOfSteps() const {
    if (steps_.empty()) return "";
    absl::flat_hash_set<std::int64_t> threads;
    for (const TracedStep& step : steps_) threads.insert(step.process);
    return Concat(steps_.size() == kMostTracedSteps ? "the last " : "",
                  Counted(steps_.size(), "step"), " of ",
                  Counted(threads.size(), "thread"));
  }

  std::string Summary() const {
    if (IsARunWithoutCalls()) return SummaryOfSteps();
    std::string summary = Counted(whole_.size(), "call");
    // A run that crashed was never checked.
    for (const std::string& part :
         {content_.result.model, content_.result.engine}) {
      if (!part.empty()) AppendToList(summary, part);
    }
    if (shown_.size() == whole_.size()) return summary;
    return Concat(summary, "; a window of ", WithCommas(shown_.size()),
                  " is shown");
  }

  // What the header says ended the run, if the verdict is on the calls alone.
  std::string UnjudgedFailure() const {
    if (!content_.result.calls_at_fault) return "";
    for (const char* key : {"fault", "hang"}) {
      const Value* failure = FromHeader(whole_, key);
      if (failure != nullptr)
        return Printable(failure->AsString().value_or(""));
    }
    return "";
  }

  Stamp StampOf(const TracedStep& step) const {
    return whole_.FromOriginal(2 * step.number).value_or(0);
  }
  std::size_t PlaceOf(Stamp stamp) const {
    return std::ranges::lower_bound(stamps_, stamp) - stamps_.begin();
  }
  std::size_t EndOf(const Operation& op) const {
    return op.pending ? stamps_.size() : PlaceOf(op.ret);
  }

  std::string ShownResult(const Operation& op) const {
    return HasNoResult(shown_, op) ? "" : Abridged(op.result.ToJson());
  }

  std::string UnabridgedLabel(const Operation& op) const {
    std::string args;
    for (const Value& arg : whole_.args(op)) AppendToList(args, arg.ToJson());
    return Concat(Printable(whole_.name(op)), "(", args, ")",
                  HasNoResult(whole_, op) ? "" : " -> " + op.result.ToJson());
  }

  // Numbers go as text, since JavaScript would round the large ones.
  void AddCalls(Value::Object& data) const {
    const Lanes lanes = AssignLanes(shown_);
    Value::Array names;
    for (const Lane& lane : lanes.lanes)
      names.emplace_back(lane.process ? Concat(*lane.process) : "");
    const auto key_of =
        HasIndependentKeys(whole_) ? FirstArgument : setting_.model().key;
    Value::Array calls;
    for (OpIndex index = 0; index < shown_.size(); ++index) {
      const Operation& op = shown_[index];
      const Call call = {0, op.process, shown_.args(op), nullptr,
                         shown_.name(op)};
      calls.emplace_back(Value::Array{
          lanes.lane_of_op[index], PlaceOf(op.call), EndOf(op),
          Concat(op.process), Label(shown_, op),
          shown_.Original(op.call).ToJson(),
          op.pending ? "" : shown_.Original(op.ret).ToJson(), op.line,
          key_of && !call.args.empty() ? Abridged(key_of(call).ToJson()) : "",
          steps_.empty() ? "" : ShownResult(op)});
    }
    data["lanes"] = names;
    data["calls"] = std::move(calls);
  }

  Value WaitingCalls() const {
    Value::Array places;
    const Value* waiting = FromHeader(whole_, kWaiting);
    if (waiting == nullptr || waiting->AsArray() == nullptr) return places;
    absl::flat_hash_map<std::int64_t, OpIndex> last_of_process;
    for (const OpIndex index : OrderByCall(whole_))
      last_of_process[whole_[index].process] = index;
    for (const Value& process : *waiting->AsArray()) {
      const std::optional<std::int64_t> number = process.AsInt();
      const auto last =
          number ? last_of_process.find(*number) : last_of_process.end();
      if (last == last_of_process.end() || !wanted_[last->second]) continue;
      const Operation& op = whole_[last->second];
      if (op.pending && MayWait(whole_.header(), whole_.name(op)))
        places.emplace_back(place_of_op_.at(last->second));
    }
    return places;
  }

  Value Marks(const std::vector<Annotation>& notes) const {
    Value::Array marks;
    for (const Annotation& note : notes) {
      marks.emplace_back(Value::Array{PlaceOf(note.start), PlaceOf(note.end),
                                      note.process ? Concat(*note.process) : "",
                                      Printable(note.text)});
    }
    return marks;
  }

  Value TracedSteps() const {
    const auto name = [](std::optional<std::uint64_t> number) {
      return number.has_value() ? Concat(*number) : "";
    };
    Value::Array shown;
    for (const TracedStep& step : steps_) {
      const std::string code = absl::StrReplaceAll(
          absl::StripAsciiWhitespace(step.code), {{"\t", " "}});
      shown.emplace_back(Value::Array{
          PlaceOf(StampOf(step)), Concat(step.number), Concat(step.process),
          Printable(step.text), Printable(step.source), Printable(code),
          name(step.reads_from), name(step.missed)});
    }
    return shown;
  }

  Value Steps(const std::vector<OrderStep>& steps) const {
    Value::Array shown;
    for (const OrderStep& step : steps) {
      if (wanted_[step.op])
        shown.emplace_back(
            Value::Array{place_of_op_.at(step.op), Printable(step.state)});
    }
    return shown;
  }

  // A history that lost lines may not be.
  bool IsBindable() const { return setting_.Bind(whole_).ok(); }

  // From each win's call to its reset's return.
  Value Clans() const {
    Value::Array clans;
    if (setting_.model().name != "tas" || HasIndependentKeys(whole_) ||
        !IsBindable())
      return clans;
    const TasRoles roles = AssignRoles(setting_.Bind(whole_).value()).value();
    for (const auto& [win, reset] : roles.tenures) {
      if (!wanted_[win]) continue;
      clans.emplace_back(Value::Array{
          PlaceOf(whole_[win].call),
          reset == kNoOperation ? stamps_.size() : EndOf(whole_[reset]),
          Concat(whole_[win].process),
          Concat("clan of ", Caller(), " ", whole_[win].process)});
    }
    return clans;
  }

  const PageContent& content_;
  const History& whole_;
  std::vector<Annotation> annotations_;
  const std::span<const TracedStep> steps_;
  const Setting setting_;
  History shown_;
  std::vector<bool> wanted_;
  absl::flat_hash_map<OpIndex, std::size_t> place_of_op_;
  std::vector<Stamp> stamps_;
};

}  // namespace

absl::StatusOr<std::string> RenderPage(const PageContent& content) {
  absl::StatusOr<std::vector<Annotation>> annotations =
      AnnotationsOf(content.history);
  if (!annotations.ok()) return annotations.status();
  absl::StatusOr<Setting> setting =
      Setting::Of(content.history, content.options);
  if (!setting.ok()) return setting.status();
  // With no '<', nothing in the data can end its script element.
  const std::string data = absl::StrReplaceAll(
      PageData(content, *std::move(setting), *std::move(annotations))
          .Build()
          .ToJson(),
      {{"<", "\\u003c"}});
  return absl::StrReplaceAll(ForAbseil(PageTemplate()), {{"{{data}}", data}});
}

}  // namespace plumbline::internal
