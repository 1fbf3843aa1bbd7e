#include "plumbline/cli/plot.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

using RowSpan = std::span<const Measurement>;

constexpr double kPanelWidth = 620;
constexpr double kPanelHeight = 270;
constexpr double kLeft = 60;
constexpr double kRight = 420;
constexpr double kTop = 35;
constexpr double kBottom = 225;

// Okabe and Ito's colours; each series also has a letter for its marker.
constexpr std::array kColours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                 "#e69f00", "#56b4e9", "#000000"};

std::string Text(double x, double y, std::string_view text,
                 const char* anchor = "start", const char* colour = "#222") {
  const std::string escaped = absl::StrReplaceAll(
      ForAbseil(text), {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}});
  return absl::StrFormat(
      "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>\n", x, y,
      anchor, colour, escaped);
}

std::string Line(double x1, double y1, double x2, double y2, const char* colour,
                 bool dashed = false) {
  return absl::StrFormat(
      "<line x1='%.1f' y1='%.1f' x2='%.1f' y2='%.1f' stroke='%s'%s/>\n", x1, y1,
      x2, y2, colour, dashed ? " stroke-dasharray='5 4'" : "");
}

std::vector<RowSpan> Runs(RowSpan rows, std::string Measurement::* key) {
  std::vector<RowSpan> runs;
  while (!rows.empty()) {
    std::size_t length = 1;
    while (length < rows.size() && rows[length].*key == rows[0].*key) ++length;
    runs.push_back(rows.first(length));
    rows = rows.subspan(length);
  }
  return runs;
}

class Panel {
 public:
  explicit Panel(RowSpan rows) : rows_(rows) {
    double lowest = std::numeric_limits<double>::max();
    for (const Measurement& row : rows) {
      counts_.insert(row.n);
      lowest = std::min({lowest, row.mean, row.claimed.value_or(row.mean)});
      top_ = std::max({top_, row.high, row.claimed.value_or(0)});
    }
    logarithmic_ = lowest > 0 && top_ > 50 * lowest;
    if (logarithmic_) {
      floor_ = std::floor(std::log10(lowest));
      top_ = std::ceil(std::log10(top_));
      return;
    }
    const double unit = std::pow(10, std::floor(std::log10(top_ / 2)));
    tick_ = top_ > 10 * unit ? 4 * unit : top_ > 5 * unit ? 2 * unit : unit;
    top_ = tick_ * std::floor(top_ / tick_ + 1);
  }

  std::string Draw(const std::map<std::string, std::size_t>& styles) const {
    std::string svg = Text(kLeft, 22, rows_[0].quantity) + Axes();
    double legend_y = kTop + 10;
    std::string claim;
    for (const RowSpan series : Runs(rows_, &Measurement::series)) {
      const std::size_t style = styles.at(series[0].series);
      const char* colour = kColours[style % kColours.size()];
      const std::string letter(1, static_cast<char>('A' + style));
      svg += Series(series, colour, letter);
      svg += Text(kRight + 14, legend_y, Concat(letter, " ", series[0].series),
                  "start", colour);
      legend_y += 16;
      if (series[0].claimed.has_value()) claim = series[0].claim;
    }
    if (!claim.empty()) svg += Text(kRight + 14, legend_y, "- - " + claim);
    return svg;
  }

 private:
  double X(int n) const {
    const double low = std::log2(*counts_.begin());
    const double span = std::log2(*counts_.rbegin()) - low;
    const double share = span == 0 ? 0.5 : (std::log2(n) - low) / span;
    return kLeft + 10 + share * (kRight - kLeft - 20);
  }

  double Y(double value) const {
    const double scaled =
        logarithmic_ ? std::log10(std::max(value, 1e-9)) : value;
    const double share = std::max(0.0, (scaled - floor_) / (top_ - floor_));
    return kBottom - share * (kBottom - kTop);
  }

  std::string Axes() const {
    std::string svg =
        Text((kLeft + kRight) / 2, kBottom + 34, "processes, n", "middle");
    for (const int n : counts_)
      svg += Text(X(n), kBottom + 16, Concat(n), "middle");
    for (int i = 0; i <= std::lround((top_ - floor_) / tick_); ++i) {
      const double value = logarithmic_ ? std::pow(10, floor_ + i) : i * tick_;
      svg += Line(kLeft, Y(value), kRight, Y(value), "#ddd");
      svg += Text(kLeft - 6, Y(value) + 4, Concat(value), "end");
    }
    return svg;
  }

  std::string Series(RowSpan series, const char* colour,
                     const std::string& letter) const {
    std::string svg;
    const Measurement* previous = &series.front();
    for (const Measurement& row : series) {
      const double x = X(row.n);
      if (row.claimed && previous->claimed) {
        svg += Line(X(previous->n) - (previous == &row ? 10 : 0),
                    Y(*previous->claimed), x, Y(*row.claimed), "#222",
                    /*dashed=*/true);
      }
      svg += Line(X(previous->n), Y(previous->mean), x, Y(row.mean), colour);
      svg += Line(x, Y(row.low), x, Y(row.high), colour);
      svg += Line(x - 3, Y(row.low), x + 3, Y(row.low), colour);
      svg += Line(x - 3, Y(row.high), x + 3, Y(row.high), colour);
      previous = &row;
    }
    return svg + Text(X(previous->n) + 5, Y(previous->mean) + 4, letter,
                      "start", colour);
  }

  RowSpan rows_;
  std::set<int> counts_;
  bool logarithmic_ = false;
  // In powers of ten, if logarithmic.
  double floor_ = 0;
  double top_ = 1e-9;
  double tick_ = 1;
};

}  // namespace

std::string PlotAsSvg(std::string_view title,
                      std::span<const Measurement> rows) {
  constexpr double kTitleHeight = 30;
  std::map<std::string, std::size_t> styles;
  for (const Measurement& row : rows) styles.emplace(row.series, styles.size());
  const std::vector<RowSpan> panels = Runs(rows, &Measurement::quantity);
  const std::size_t columns = std::min<std::size_t>(2, panels.size());
  const std::size_t lines = (panels.size() + 1) / 2;
  std::string svg = absl::StrFormat(
      "<svg xmlns='http://www.w3.org/2000/svg' width='%.0f' height='%.0f' "
      "font-family='sans-serif' font-size='11'>\n"
      "<rect width='100%%' height='100%%' fill='white'/>\n",
      kPanelWidth * static_cast<double>(columns),
      kTitleHeight + kPanelHeight * static_cast<double>(lines));
  svg += Text(10, 20, Concat(title, ": means with 95% confidence intervals"));
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t line = i / 2;
    svg +=
        absl::StrFormat("<g transform='translate(%.0f %.0f)'>\n%s</g>\n",
                        kPanelWidth * static_cast<double>(i % 2),
                        kTitleHeight + kPanelHeight * static_cast<double>(line),
                        Panel(panels[i]).Draw(styles));
  }
  return svg + "</svg>\n";
}

}  // namespace plumbline::internal
