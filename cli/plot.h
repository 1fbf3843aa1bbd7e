// Measurements as an SVG document: a panel for each quantity, over n.

#ifndef PLUMBLINE_CLI_PLOT_H_
#define PLUMBLINE_CLI_PLOT_H_

#include <span>
#include <string>
#include <string_view>

#include "plumbline/stress/catalog/measure/measure.h"

namespace plumbline::internal {

// `rows` are grouped by quantity and then by series.
std::string PlotAsSvg(std::string_view title,
                      std::span<const Measurement> rows);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_PLOT_H_
