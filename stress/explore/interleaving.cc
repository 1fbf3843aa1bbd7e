#include "plumbline/stress/explore/interleaving.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

bool IsOnAnAtomic(const Access& access) {
  return access.site != 0 && access.verb == nullptr;
}

bool IsAFailedExchange(const StepRecord& step) {
  return IsOnAnAtomic(step.access) &&
         step.access.kind == AccessKind::kReadModifyWrite && !step.wrote &&
         step.before == step.after;
}

bool Stores(const StepRecord& step) {
  return step.access.kind != AccessKind::kRead && !IsAFailedExchange(step);
}

const char* OrderInBrackets(std::memory_order order) {
  switch (order) {
    case std::memory_order_relaxed:
      return " (relaxed)";
    case std::memory_order_consume:
      return " (consume)";
    case std::memory_order_acquire:
      return " (acquire)";
    case std::memory_order_release:
      return " (release)";
    case std::memory_order_acq_rel:
      return " (acq_rel)";
    default:
      return "";
  }
}

std::string LagInWords(const StepRecord::Lag& lag, bool stores) {
  if (stores) return Concat("ordered before step ", lag.missed);
  return Concat(
      "STALE: ",
      lag.follows == 0 ? "initial value" : Concat("from step ", lag.follows),
      ", missed step ", lag.missed);
}

// Reads each file once.
class SourceFiles {
 public:
  // Trimmed and cut short. Empty if it cannot be read.
  std::string TextOf(const Namer::SourceLine& line) {
    constexpr std::size_t kLongest = 120;
    const auto [file, added] = lines_of_.try_emplace(line.path);
    std::vector<std::string>& lines = file->second;
    std::error_code ignored;
    if (added && std::filesystem::is_regular_file(line.path, ignored)) {
      std::ifstream in(line.path);
      for (std::string text; std::getline(in, text);) lines.push_back(text);
    }
    if (line.number < 1 || line.number > std::ssize(lines)) return "";
    std::string text(absl::StripAsciiWhitespace(lines[line.number - 1]));
    if (text.size() <= kLongest) return text;
    std::size_t end = kLongest - 3;
    while (end > 0 && (text[end] & 0xc0) == 0x80) --end;  // Within a character.
    return text.substr(0, end) + "...";
  }

 private:
  std::map<std::string, std::vector<std::string>> lines_of_;
};

}  // namespace

void Interleaving::NoteRegister(const void* address, const CellType& type) {
  number_of_register_[{address, type.name}] = registers_named_[type.name]++;
  newest_store_.erase(address);
}

void Interleaving::NoteStart(const Execution& execution) {
  namer_ = execution.host().namer();
  if (namer_ != nullptr) namer_->Survey();
}

void Interleaving::NoteStep(const Execution& execution,
                            const StepRecord& step) {
  const History& history = execution.history();
  const auto add = [&](std::string text) -> Row& {
    rows_.push_back(
        {execution.schedule().moves.size(), step.thread, std::move(text)});
    return rows_.back();
  };
  if (namer_ != nullptr) namer_->Survey();
  if (step.called) add(CallText(history, history[*step.called]));
  // GoogleTest takes locks of its own to report a failure.
  const bool is_noise = namer_ != nullptr && step.access.verb != nullptr &&
                        step.accessed() && namer_->IsGoogleTests(step.access);
  if (step.accessed() && !is_noise) {
    Row& row = add("");
    DescribeAccess(step, row);
    TraceStores(step, row);
    if (step.lag.has_value()) add("    " + LagInWords(*step.lag, Stores(step)));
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

void Interleaving::DescribeAccess(const StepRecord& step, Row& row) {
  const Access& access = step.access;
  const CellType& type = *access.type;
  row.is_access = true;
  row.source = access.Source();
  if (access.site == 0) {
    row.line = {access.where.file_name(),
                static_cast<int>(access.where.line())};
  } else if (namer_ != nullptr) {
    row.line = namer_->LineOf(access);
  }
  if (access.verb != nullptr && access.size == 0) {
    row.text = Concat("  ", access.verb);
    return;
  }
  row.name = type.name;
  // Instrumented code's cells are not announced, and count from their first
  // use.
  if (!number_of_register_.contains({access.address, type.name}))
    number_of_register_[{access.address, type.name}] =
        registers_named_[type.name]++;
  row.number = number_of_register_[{access.address, type.name}];
  if (namer_ != nullptr) row.cell = namer_->MentionCell(access);
  if (access.verb == nullptr) return DescribeValues(step, row);
  row.text = Concat("  ", access.verb, " ");
  if (step.spurious) row.rest.push_back({" spuriously"});
}

void Interleaving::DescribeValues(const StepRecord& step, Row& row) {
  const Access& access = step.access;
  const auto add = [&](const char* lead, std::uint64_t bits) {
    row.rest.push_back(namer_ != nullptr
                           ? Phrase{lead, namer_->MentionValue(access, bits)}
                           : Phrase{lead + access.type->format(bits)});
  };
  if (access.kind == AccessKind::kRead) {
    row.text = "  read ";
    add(" = ", step.after);
  } else if (access.kind == AccessKind::kWrite) {
    row.text = "  write ";
    add(" := ", step.after);
  } else if (IsAFailedExchange(step)) {
    row.text = "  update ";
    add(step.spurious ? " fails spuriously, reads " : " fails, reads ",
        step.after);
  } else {
    row.text = "  update ";
    add(": ", step.before);
    add(" to ", step.after);
  }
  if (IsOnAnAtomic(access)) row.rest.push_back({OrderInBrackets(step.order)});
}

void Interleaving::TraceStores(const StepRecord& step, Row& row) {
  const Access& access = step.access;
  // Not the count of a semaphore.
  if (access.verb != nullptr || (access.site != 0 && row.name != "atomic"))
    return;
  const std::size_t life = namer_ != nullptr ? namer_->LifeOf(access) : 0;
  if (step.lag.has_value()) {
    if (access.kind != AccessKind::kWrite) row.reads_from = step.lag->follows;
    row.missed = step.lag->missed;
  } else if (access.kind != AccessKind::kWrite) {
    // A cell that has been made anew has a starting value again.
    const auto newest = newest_store_.find(access.address);
    const bool stands = newest != newest_store_.end() &&
                        newest->second.life == life &&
                        newest->second.value == step.before;
    row.reads_from = stands ? newest->second.step : 0;
  }
  if (Stores(step) && !step.lag.has_value())
    newest_store_[access.address] = {row.step, step.after, life};
}

std::string Interleaving::Cell(const Row& row) const {
  std::string name = row.cell.has_value() ? namer_->Words(*row.cell) : "";
  if (name.empty()) {
    const auto named = registers_named_.find(row.name);
    const bool several = named != registers_named_.end() && named->second > 1;
    name = Concat(row.name, several ? Concat("[", row.number, "]") : "");
  }
  std::string text = row.text + name;
  for (const Phrase& phrase : row.rest) {
    text += phrase.text;
    if (phrase.mention.has_value()) text += namer_->Words(*phrase.mention);
  }
  return text;
}

std::vector<TracedStep> Interleaving::Steps() const {
  std::vector<TracedStep> steps;
  SourceFiles files;
  for (const Row& row : rows_) {
    if (!row.is_access) continue;
    std::string text(absl::StripLeadingAsciiWhitespace(Cell(row)));
    steps.push_back({row.step, row.thread, std::move(text), row.source,
                     files.TextOf(row.line), row.reads_from, row.missed});
  }
  return steps;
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
  std::vector<std::string> lines = AlignColumns(cells);
  if (namer_ != nullptr && namer_->LacksDebugInformation())
    lines.emplace_back(
        "For the names of variables, build with -g and do not strip.");
  return lines;
}

}  // namespace plumbline::internal
