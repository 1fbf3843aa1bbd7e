#include "plumbline/core/formats/recovery.h"

#include <algorithm>
#include <array>

#include "plumbline/core/formats/native/native.h"

namespace plumbline::internal {
namespace {

// The last line, if it has no end.
std::string_view OpenLine(std::string_view text) {
  const std::string_view last = text.substr(text.rfind('\n') + 1);
  return Trim(last).empty() || last.ends_with('\r') ? text.substr(text.size())
                                                    : last;
}

// Such a word would be read as a string, or its line passed over.
bool EndsInHalfAWord(std::string_view line) {
  const std::string_view last = line.substr(line.find_last_of(" \t,;|") + 1);
  return last.size() >= 2 &&
         std::ranges::any_of(std::array{"nil", "null", "true", "false", "empty",
                                        ":invoke", ":ok", ":fail", ":info"},
                             [last](std::string_view word) {
                               return word != last && word.starts_with(last);
                             });
}

Value TakeFromHeader(History& history, const char* key) {
  const auto member = history.header().extract(key);
  return member.empty() ? Value() : member.mapped();
}

absl::StatusOr<History> SoundPart(History history, bool in_order_of_events,
                                  bool sorted) {
  const Value* earlier = FromHeader(history, kCutOff);
  const bool sound = (in_order_of_events || sorted) &&
                     (earlier == nullptr || *earlier == kAtATime);
  if (sound && !in_order_of_events && !history.empty()) {
    const auto early =
        std::ranges::is_sorted_until(history, {}, &Operation::call);
    if (early != history.end())
      return AtWordFromLine(
          early->line, "call",
          BadInput("expected the lines to be in order of call"));
    const Stamp last = history[history.size() - 1].call;
    for (Operation& op : history) {
      if (op.ret >= last) op.Forget();
    }
    // With those calls open, a process's next one would seem to overlap.
    History part = history;
    part.Clear();
    for (const Operation& op : history) {
      if (op.call < last) part.AddCopy(history, op);
    }
    history = std::move(part);
  }
  history.header()[kCutOff] = sound ? kAtATime : "anywhere";
  return history;
}

absl::StatusOr<History> Finish(const Format& format, Source& source,
                               absl::StatusOr<History> history) {
  if (!history.ok()) return history;
  const bool sorted = TakeFromHeader(*history, kSortedBy) == "call" ||
                      source.options().sorted_by_call;
  const std::optional<std::int64_t> written =
      TakeFromHeader(*history, kOperationsWritten).AsInt();
  if (written.has_value() && std::cmp_greater(*written, history->size()) &&
      !source.cut_off()) {
    if (source.options().recover) {
      source.NoteCutOff();
    } else {
      source.WarnOnce(
          1,
          Concat("the file was written with ", Counted(*written, "operation"),
                 " and has ", history->size(),
                 "; if it was cut off, only --recover gives a sound verdict"));
    }
  }
  if (source.options().recover && !source.cut_off() && !written.has_value()) {
    source.WarnOnce(1,
                    "the file shows no cut, so it is judged as whole; if it "
                    "has lost whole lines, say so with --cut-off");
  }
  if (!source.cut_off()) return history;
  return SoundPart(*std::move(history), format.lists_events, sorted);
}

}  // namespace

absl::StatusOr<History> ReadToItsEnd(const Format& format,
                                     std::string_view text, bool known,
                                     const ReadOptions& options) {
  if (known && !options.recover)
    return CutOff(
        Within(text.substr(text.size()), BadInput("the data ends too early")));
  const std::string_view open =
      format.syntax == Format::Syntax::kBrackets ? "" : OpenLine(text);
  const bool doubtful =
      !open.empty() && format.syntax == Format::Syntax::kOpenLines;
  const std::string_view whole_lines =
      text.substr(0, text.size() - open.size());
  if (!options.recover || !doubtful) {
    Source source(text, options);
    if (known) source.NoteCutOff();
    absl::StatusOr<History> history = format.read(source);
    if (doubtful && history.ok() && EndsInHalfAWord(open))
      history =
          Within(open, BadInput("the last line ends in the middle of a word"));
    if (doubtful && history.ok()) {
      source.WarnOnce(
          static_cast<std::uint32_t>(1 + std::ranges::count(text, '\n')),
          "the last line has no line end; if it was cut short, only --recover "
          "gives a sound verdict");
    }
    if (open.empty() || Trim(whole_lines).empty() ||
        !OffsetIn(open, history.status()).has_value())
      return Finish(format, source, std::move(history));
    if (!options.recover) return CutOff(history.status());
  }
  Source source(whole_lines, options);
  source.NoteCutOff();
  return Finish(format, source, format.read(source));
}

}  // namespace plumbline::internal
