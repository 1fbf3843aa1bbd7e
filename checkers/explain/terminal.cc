#include "plumbline/checkers/explain/terminal.h"

#include <algorithm>
#include <tuple>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/lanes.h"

namespace plumbline::internal {
namespace {

constexpr std::size_t kColumns = 80;
constexpr std::size_t kMostDrawn = 16;
constexpr std::size_t kShortHistory = 8;

// Breaks at spaces where it can. No character is wider than its bytes.
std::string Wrapped(const std::string& first_indent, std::string_view rest,
                    std::size_t indent = 2) {
  std::string text;
  for (std::string line = first_indent; !rest.empty();
       line.assign(indent, ' ')) {
    std::size_t length = std::min(rest.size(), kColumns - line.size());
    if (length < rest.size()) {
      const std::size_t space = rest.rfind(' ', length);
      if (space != std::string_view::npos && space > length / 2) length = space;
      while ((rest[length] & 0xc0) == 0x80) --length;
    }
    text += Concat(line, rest.substr(0, length), "\n");
    rest.remove_prefix(
        std::min(rest.size(), rest.find_first_not_of(' ', length)));
  }
  return text;
}

class Timeline {
 public:
  Timeline(const History& whole, const Explanation& explanation)
      : whole_(whole), calls_(whole.EmptyCopy()) {
    const Core& core = explanation.core;
    const bool all = whole.size() <= kShortHistory;
    const History& source = all ? whole : core.history;
    std::vector<OpIndex> order = OrderByCall(source);
    // The culprits and the calls before them tell the most.
    const auto last =
        std::find_if(order.rbegin(), order.rend(), [&](OpIndex index) {
          return all || std::ranges::count(core.result.culprits, index) > 0;
        });
    const std::size_t end =
        std::min(order.size(),
                 std::max<std::size_t>(kMostDrawn, last == order.rend()
                                                       ? order.size()
                                                       : order.rend() - last));
    for (std::size_t i = end - std::min(end, kMostDrawn); i < end; ++i) {
      calls_.AddCopy(source, source[order[i]]);
      origin_.push_back(all ? order[i] : core.origin[order[i]]);
      marked_.push_back(std::ranges::count(core.origin, origin_.back()) > 0);
    }
    lanes_ = AssignLanes(calls_);
    for (const Lane& lane : lanes_.lanes)
      margin_ = std::max(margin_, LaneName(lane).size() + 4);
    if (Lay(/*with_labels=*/true, 2)) return;
    for (std::size_t gap = 3; gap > 0 && !Lay(/*with_labels=*/false, gap);)
      --gap;
  }

  std::size_t size() const { return calls_.size(); }

  std::string Drawing(bool colour) const {
    std::string text;
    for (std::size_t lane = 0; lane < lanes_.lanes.size(); ++lane) {
      text += "  " + LaneName(lanes_.lanes[lane]);
      std::size_t column = 2 + LaneName(lanes_.lanes[lane]).size();
      for (std::size_t i = 0; i < size(); ++i) {
        if (lanes_.lane_of_op[i] != lane) continue;
        const Bar& bar = bars_[i];
        const std::size_t fill = bar.right - bar.left - 1 - bar.label.size();
        const char line = marked_[i] ? '=' : '-';
        const std::string drawn = Concat(
            "[", std::string(fill / 2, line), bar.label,
            std::string(fill - fill / 2, line), calls_[i].pending ? ">" : "]");
        text += std::string(margin_ + bar.left - column, ' ');
        text += colour && marked_[i] ? Concat("\x1b[1;31m", drawn, "\x1b[0m")
                                     : drawn;
        column = margin_ + bar.right + 1;
      }
      text += '\n';
    }
    return text;
  }

  std::string List() const {
    std::string text;
    for (std::size_t i = 0; i < size(); ++i) {
      const bool forgotten = calls_[i].pending && !whole_[origin_[i]].pending;
      text += Wrapped(Concat(marked_[i] ? "  * " : "    ", Letter(i), "  "),
                      Describe(whole_, whole_[origin_[i]],
                               Label(whole_, whole_[origin_[i]])) +
                          (forgotten ? "; its return does not matter" : ""),
                      9);
    }
    return text;
  }

  // Its letter, if it is drawn.
  std::string NameOf(OpIndex op) const {
    const auto found = std::ranges::find(origin_, op);
    return Concat(
        found == origin_.end() ? "" : Letter(found - origin_.begin()) + ": ",
        Label(whole_, whole_[op]));
  }

 private:
  struct Bar {
    std::string label;
    std::size_t left = 0;
    std::size_t right = 0;
  };

  static std::string Letter(std::size_t i) {
    return {static_cast<char>('a' + i)};
  }
  std::string LaneName(const Lane& lane) const {
    return lane.process ? CallerName(whole_, *lane.process) : "";
  }

  // Each call and return gets a column of its own, calls first among equal
  // stamps, so that bars overlap exactly where the calls do.
  bool Lay(bool with_labels, std::size_t gap) {
    bars_.assign(size(), {});
    std::vector<std::tuple<Stamp, int, std::size_t>> events;
    for (std::size_t i = 0; i < size(); ++i) {
      events.emplace_back(calls_[i].call, 0, i);
      events.emplace_back(calls_[i].ret, calls_[i].pending ? 2 : 1, i);
      bars_[i].label =
          with_labels ? Concat(" ", Label(calls_, calls_[i]), " ") : Letter(i);
    }
    std::ranges::sort(events);
    std::size_t column = 0;
    for (const auto& [stamp, kind, i] : events) {
      Bar& bar = bars_[i];
      if (kind == 0) {
        bar.left = column;
      } else {
        bar.right = column = std::max(
            column, bar.left + bar.label.size() + (with_labels ? 3 : 1));
      }
      column += gap;
    }
    for (std::size_t i = 0; i < size(); ++i) {
      if (calls_[i].pending) bars_[i].right = column - gap;
    }
    return margin_ + column <= kColumns &&
           std::ranges::all_of(bars_, [](const Bar& bar) {
             return std::ranges::all_of(
                 bar.label, [](char letter) { return (letter & 0x80) == 0; });
           });
  }

  const History& whole_;
  History calls_;
  std::vector<OpIndex> origin_;
  std::vector<bool> marked_;
  Lanes lanes_;
  std::size_t margin_ = 0;
  std::vector<Bar> bars_;
};

std::string LongestOrderText(const Explanation& explanation,
                             const Timeline& timeline) {
  constexpr std::size_t kMostSteps = 8;
  const std::span<const OrderStep> order = explanation.longest;
  std::string steps = order.size() > kMostSteps
                          ? Concat(order.size() - kMostSteps, " earlier calls")
                          : "";
  for (const OrderStep& step : order.last(std::min(order.size(), kMostSteps))) {
    steps += Concat(steps.empty() ? "" : ", then ", timeline.NameOf(step.op));
  }
  std::string text = Wrapped(
      "  ",
      Concat(order.empty()
                 ? "No call can go first."
                 : Concat("The longest order that works is ", steps, "."),
             explanation.state.empty()
                 ? ""
                 : Concat(" There, ", Printable(explanation.state), ".")));
  for (const OrderStep& step :
       std::span(explanation.illegal)
           .first(std::min(explanation.illegal.size(), kMostSteps))) {
    text += Wrapped("    ",
                    Concat(timeline.NameOf(step.op), " cannot come next: it ",
                           step.state, "."),
                    7);
  }
  return text;
}

}  // namespace

std::string Label(const History& history, const Operation& op) {
  const auto returns_nothing = [&](const Model& model) {
    const std::size_t kind = FindSignature(model, history.name(op));
    return kind < model.signatures.size() &&
           std::ranges::count(model.signatures[kind].results, Value()) > 0;
  };
  const bool silent = op.result.is_null() &&
                      std::ranges::any_of(BuiltInModels(), returns_nothing);
  return CallText(history, op) + (silent ? "" : ResultText(op));
}

std::vector<std::string> ExplanationNotes(const History& history,
                                          const Explanation& explanation) {
  const Core& core = explanation.core;
  std::vector<std::string> notes = {Printable(core.result.reason) + "."};
  for (const char* word : {"the ", "no ", "later "}) {
    if (notes[0].starts_with(word)) notes[0][0] += 'A' - 'a';
  }
  if (core.anchor.has_value()) {
    notes.push_back(Concat("Earlier calls are left out, since ",
                           Label(history, history[core.origin[*core.anchor]]),
                           " fixes the state."));
  }
  if (const Value* key = FromHeader(core.history, "key");
      key != nullptr && explanation.has_core)
    notes.push_back(
        Concat("These calls are on the key ", Abridged(key->ToJson()), "."));
  if (core.out_of_time)
    notes.emplace_back(
        "The time ran out, so the core may not be the smallest.");
  if (explanation.sequentially_consistent)
    notes.push_back(Concat(
        "The history is sequentially consistent: it fails only on the order in "
        "time of calls in different ",
        CallersNoun(history), "."));
  return notes;
}

std::string ExplanationText(const History& history,
                            const Explanation& explanation, bool colour) {
  const Timeline timeline(history, explanation);
  const std::size_t core_size = explanation.core.history.size();
  std::string text;
  if (timeline.size() > 0)
    text = Concat("\n", timeline.Drawing(colour), "\n", timeline.List(), "\n");
  if (explanation.has_core) {
    text += Wrapped(
        "  ", Concat("The core (*) is ", WithCommas(core_size), " of ",
                     Counted(history.size(), "call"),
                     timeline.size() < core_size
                         ? Concat(", of which ", timeline.size(), " are shown")
                         : "",
                     "."));
  }
  std::vector<std::string> notes = ExplanationNotes(history, explanation);
  const bool searched = explanation.core.result.engine == "wing-gong" &&
                        !explanation.illegal.empty();
  if (searched) notes.erase(notes.begin());
  std::string last;
  if (explanation.sequentially_consistent) {
    last = Wrapped("  ", notes.back());
    notes.pop_back();
  }
  for (const std::string& note : notes) text += Wrapped("  ", note);
  if (searched) text += LongestOrderText(explanation, timeline);
  return text + last;
}

}  // namespace plumbline::internal
