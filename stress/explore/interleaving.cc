#include "plumbline/stress/explore/interleaving.h"

#include <algorithm>
#include <map>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

void Interleaving::NoteRegister(const void* address, const CellType& type) {
  number_of_register_[{address, type.name}] = registers_named_[type.name]++;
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
    // Instrumented code's cells are not announced, and count from their first
    // use.
    if (!number_of_register_.contains({step.access.address, type.name}))
      NoteRegister(step.access.address, type);
    row.number = number_of_register_[{step.access.address, type.name}];
    row.value = kind == AccessKind::kReadModifyWrite
                    ? Concat(": ", type.format(step.before), " to ",
                             type.format(step.after))
                    : Concat(kind == AccessKind::kRead ? " = " : " := ",
                             type.format(step.after));
    if (step.access.verb != nullptr) {
      row.text =
          Concat("  ", step.access.verb, step.access.size == 0 ? "" : " ");
      row.value.clear();
      if (step.access.size == 0) row.name.clear();
    }
    row.source = step.access.Source();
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

std::vector<Annotation> Interleaving::Accesses() const {
  std::vector<Annotation> accesses;
  for (const Row& row : rows_) {
    if (row.source.empty()) continue;
    const auto stamp = static_cast<Stamp>(2 * row.step);
    const std::string text = Cell(row);
    accesses.push_back({row.thread, stamp, stamp,
                        Concat(text.substr(text.find_first_not_of(' ')), " (",
                               row.source, ")")});
  }
  return accesses;
}

std::vector<std::string> Interleaving::Lines() const {
  std::map<int, std::size_t> column_of_thread;
  for (const Row& row : rows_) column_of_thread[row.thread] = 0;
  std::vector<std::vector<std::string>> cells = {{"step"}};
  for (auto& [thread, column] : column_of_thread) {
    column = cells[0].size();
    cells[0].push_back(Concat("thread ", thread));
  }
  cells[0].emplace_back("source");
  std::size_t last_step = 0;
  for (const Row& row : rows_) {
    std::vector<std::string>& line =
        cells.emplace_back(column_of_thread.size() + 2);
    if (std::exchange(last_step, row.step) != row.step)
      line[0] = Concat(row.step);
    line[column_of_thread[row.thread]] = Cell(row);
    line.back() = row.source;
  }
  return AlignColumns(cells);
}

}  // namespace plumbline::internal
