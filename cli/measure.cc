#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "plumbline/cli/commands.h"
#include "plumbline/cli/plot.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/catalog/measure/measure.h"

namespace plumbline::internal {
namespace {

struct MeasureCommand {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::string object;
  MeasureOptions options;
  bool table = false;
  bool csv = false;
  bool svg = false;
  bool json = false;
};

void MeasureCommand::Declare(Flags flags) {
  flags
      .Text("OBJECT", "", object,
            "tromp-vitanyi, hoepman, sift, ratrace, tournament,\n"
            "aspnes-herlihy[-local|-faa], weak-coin, strong-coin")
      .Required();
  flags.Parsed(
      "--threads", "N,N...", options.threads,
      [](std::string_view text) {
        return ParseWholes(text, 2, kMaxSimulatedThreads);
      },
      "The values of n (default: a range that suits it)");
  flags.Parsed("--trials", "N", options.trials, Whole(2),
               "Trials for each figure");
  flags.Parsed("--k", "K", options.k, Whole(2, kMaxK),
               "Shared coins walk to K times the threads");
  flags.Parsed("--seed", "N", options.seed, Whole(0), "(default: 1)");
  const Flags output = flags.Alternatives("Output");
  output.Switch("--table", table,
                "A table (the default); for tromp-vitanyi, Figure 5");
  output.Switch("--csv", csv, "CSV with a header row");
  output.Switch("--svg", svg, "A plot, to redirect into a file");
  output.Switch("--json", json, "A JSON line for each figure");
  flags.Footer("Example:\n  plumbline measure sift --svg > sift.svg");
}

std::string Figure(double value) {
  return value >= 1000 ? absl::StrFormat("%.0f", value)
                       : absl::StrFormat("%.4g", value);
}

void PrintFigure5() {
  const ExpectedSteps figure = ComputeFigure5();
  std::cout << "p0\\p1\t" << absl::StrJoin(figure.states, "\t") << '\n';
  for (std::size_t row = 0; row < figure.states.size(); ++row) {
    std::cout << figure.states[row];
    for (const std::optional<double> steps : figure.table[row]) {
      std::cout << '\t' << (steps.has_value() ? Figure(*steps) : "*");
    }
    std::cout << '\n';
  }
}

void PrintTable(const std::vector<Measurement>& rows) {
  constexpr const char* kRow = "  %-28s %4s %9s  %-19s %s";
  const Measurement* previous = nullptr;
  for (const Measurement& row : rows) {
    if (previous == nullptr || previous->quantity != row.quantity) {
      if (previous != nullptr) PrintLine("");
      PrintLine(row.quantity);
      PrintLine(
          absl::StrFormat(kRow, "", "n", "mean", "95% interval", "claim"));
    }
    const bool varies =
        row.claimed && !row.claim.ends_with(Figure(*row.claimed));
    PrintLine(absl::StrFormat(
        kRow, row.series, Concat(row.n), Figure(row.mean),
        row.trials == 0 ? "exact"
                        : Concat(Figure(row.low), " to ", Figure(row.high)),
        varies ? Concat(row.claim, ": ", Figure(*row.claimed)) : row.claim));
    previous = &row;
  }
}

// The texts are our own, and hold no quote and start no formula.
void PrintCsv(const std::vector<Measurement>& rows) {
  PrintLine("quantity,series,n,mean,low,high,trials,claim,claimed");
  for (const Measurement& row : rows) {
    PrintLine(absl::StrFormat(R"("%s","%s",%d,%.6g,%.6g,%.6g,%d,"%s",%s)",
                              row.quantity, row.series, row.n, row.mean,
                              row.low, row.high, row.trials, row.claim,
                              row.claimed ? Concat(*row.claimed) : ""));
  }
}

void PrintJsonRows(const std::string& object,
                   const std::vector<Measurement>& rows) {
  for (const Measurement& row : rows) {
    JsonLine()
        .Add("object", object)
        .Add("quantity", row.quantity)
        .Add("series", row.series)
        .Add("n", row.n)
        .Add("mean", row.mean)
        .Add("low", row.low)
        .Add("high", row.high)
        .Add("trials", row.trials)
        .Add("claim", row.claim)
        .Add("claimed", row.claimed ? Value(*row.claimed) : Value())
        .Print();
  }
}

ExitStatus MeasureCommand::Run() const {
  if (table && object == "tromp-vitanyi") {
    PrintFigure5();
    return ExitStatus::kOk;
  }
  const absl::StatusOr<std::vector<Measurement>> rows =
      Measure(object, options);
  if (!rows.ok()) return PrintError(rows.status());
  if (csv) {
    PrintCsv(*rows);
  } else if (svg) {
    std::cout << PlotAsSvg(object, *rows);
  } else if (json) {
    PrintJsonRows(object, *rows);
  } else {
    PrintTable(*rows);
  }
  return ExitStatus::kOk;
}

}  // namespace

void AddMeasureCommand(CommandLine& line) {
  line.Add<MeasureCommand>("measure",
                           "Set a paper's claims beside what its object does");
}

}  // namespace plumbline::internal
