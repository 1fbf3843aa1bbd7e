#include "plumbline/checkers/explain/table.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

struct TableRow {
  std::int64_t process;
  std::string text;
  bool culprit;
};

// Calls come before returns of the same stamp, since those are concurrent.
std::vector<TableRow> RowsOf(const History& history,
                             const CheckResult& result) {
  constexpr std::size_t kMostEvents = 60;
  Stamp end = std::numeric_limits<Stamp>::max();
  if (!result.culprits.empty()) {
    end = std::numeric_limits<Stamp>::min();
    for (const OpIndex index : result.culprits)
      end = std::max(end, history[index].ret);
  }
  std::vector<std::tuple<Stamp, bool, OpIndex>> events;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Operation& op = history[index];
    if (op.call <= end) events.emplace_back(op.call, false, index);
    if (!op.pending && op.ret <= end) events.emplace_back(op.ret, true, index);
  }
  std::sort(events.begin(), events.end());

  std::vector<TableRow> rows;
  const std::size_t first =
      events.size() - std::min(events.size(), kMostEvents);
  if (first > 0)
    rows.push_back({history[std::get<2>(events[first])].process,
                    "(and more above)", false});
  for (std::size_t i = first; i < events.size(); ++i) {
    const auto [stamp, returns, index] = events[i];
    const Operation& op = history[index];
    const bool culprit = std::ranges::count(result.culprits, index) > 0;
    if (!returns) {
      rows.push_back(
          {op.process, CallText(history, op) + " ...", culprit && op.pending});
    } else if (i > first && std::get<2>(events[i - 1]) == index) {
      rows.back() = {op.process, CallText(history, op) + ResultText(op),
                     culprit};
    } else {
      rows.push_back({op.process,
                      Concat("... ", CallText(history, op), ResultText(op)),
                      culprit});
    }
  }
  return rows;
}

}  // namespace

std::string Explain(const History& history, const CheckResult& result) {
  std::string text = Printable(result.reason) + '\n';
  const std::vector<TableRow> rows = RowsOf(history, result);
  if (result.verdict != Verdict::kViolation || rows.empty()) return text;
  std::map<std::int64_t, std::size_t> column_of_process;
  for (const TableRow& row : rows) column_of_process[row.process] = 0;
  std::vector<std::vector<std::string>> cells(1);
  for (auto& [process, column] : column_of_process) {
    column = cells[0].size();
    cells[0].push_back(Concat("process ", process));
  }
  for (const TableRow& row : rows) {
    cells.emplace_back(
        column_of_process.size())[column_of_process[row.process]] =
        Concat(row.text, row.culprit ? "  <==" : "");
  }
  text += '\n';
  for (const std::string& line : AlignColumns(cells))
    text += Concat("  ", line, "\n");
  return text + '\n';
}

}  // namespace plumbline::internal
