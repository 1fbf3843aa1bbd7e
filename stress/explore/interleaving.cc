#include "plumbline/stress/explore/interleaving.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

std::string Padded(std::string text, std::size_t width) {
  text.resize(std::max(width, text.size()), ' ');
  return text;
}

std::string CallText(const History& history, const Operation& op) {
  std::string args;
  for (const Value& arg : history.args(op)) AppendToList(args, arg.ToJson());
  return Concat(history.name(op), "(", Abridged(args), ")");
}

}  // namespace

void Interleaving::NoteRegister(const void* address, const CellType& type) {
  number_of_register_[address] = registers_named_[type.name]++;
}

void Interleaving::NoteStep(const Execution& execution,
                            const StepRecord& step) {
  const History& history = execution.history();
  const auto add = [&](std::string text) -> Row& {
    rows_.push_back(
        {execution.schedule().moves.size(), step.thread, std::move(text)});
    return rows_.back();
  };
  if (step.called) add(CallText(history, history[*step.called]));
  if (step.accessed()) {
    const CellType& type = *step.access.type;
    const AccessKind kind = step.access.kind;
    Row& row = add(kind == AccessKind::kRead    ? "  read "
                   : kind == AccessKind::kWrite ? "  write "
                                                : "  update ");
    row.name = type.name;
    row.number = number_of_register_[step.access.address];
    row.value = kind == AccessKind::kReadModifyWrite
                    ? Concat(": ", type.format(step.before), " to ",
                             type.format(step.after))
                    : Concat(kind == AccessKind::kRead ? " = " : " := ",
                             type.format(step.after));
    row.source = FileAndLine(step.access.where);
  }
  if (step.flips > 0) {
    const std::string& coins = execution.schedule().threads[step.thread].coins;
    add(Concat("  coin ", coins.substr(coins.size() - step.flips)));
  }
  if (step.returned) {
    const Value& result = history[*step.returned].result;
    add(result.is_null() ? "return" : "return " + Abridged(result.ToJson()));
  }
}

void Interleaving::NoteCrash(const Execution& execution, int thread) {
  rows_.push_back({execution.schedule().moves.size(), thread, "CRASH"});
}

std::string Interleaving::Cell(const Row& row) const {
  const auto named = registers_named_.find(row.name);
  const bool several = named != registers_named_.end() && named->second > 1;
  return Concat(row.text, row.name, several ? Concat("[", row.number, "]") : "",
                row.value);
}

std::vector<std::string> Interleaving::Lines() const {
  const auto title = [](int thread) { return Concat("thread ", thread); };
  std::map<int, std::size_t> width_of_thread;
  for (const Row& row : rows_) {
    std::size_t& width = width_of_thread[row.thread];
    width = std::max({width, Cell(row).size(), title(row.thread).size()});
  }
  const auto line = [&](const std::string& step, const auto& cell,
                        const std::string& source) {
    std::string text = Padded(step, 5);
    for (const auto& [thread, width] : width_of_thread) {
      text += Concat("| ", Padded(cell(thread), width + 1));
    }
    text += Concat("| ", source);
    absl::StripTrailingAsciiWhitespace(&text);
    return text;
  };
  std::vector<std::string> lines = {line("step", title, "source")};
  std::size_t last_step = 0;
  for (const Row& row : rows_) {
    const bool new_step = std::exchange(last_step, row.step) != row.step;
    lines.push_back(line(
        new_step ? Concat(row.step) : "",
        [&](int thread) { return thread == row.thread ? Cell(row) : ""; },
        row.source));
  }
  return lines;
}

}  // namespace plumbline::internal
