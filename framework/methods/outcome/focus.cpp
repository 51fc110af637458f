#include "methods/outcome/focus.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics.hpp"

namespace winnow::outcome {

std::optional<KernelDensity> focus_on(const Verdicts& verdicts, Random& random) {
  constexpr std::size_t most_centres = 200;
  std::vector<std::size_t> rows = verdicts.successes();
  if (rows.size() < enough_successes) {
    rows = order_of(verdicts.margins);
    std::size_t count = std::min(enough_successes, rows.size() / 4);
    // Runs that tie with those left out are no guide.
    while (count > 0 && !verdicts.held(rows[count - 1]) &&
           verdicts.margins[rows[count - 1]] == verdicts.margins[rows[count]])
      --count;
    rows.resize(count);
  }
  if (rows.empty()) return std::nullopt;
  const Matrix centres = verdicts.points.select(rows).select(
      draw_indices(rows.size(), std::min(rows.size(), most_centres), random));
  const auto dimension = static_cast<double>(centres.columns());
  std::vector<double> widths(centres.columns(), std::pow(static_cast<double>(rows.size()) /
                                                             static_cast<double>(verdicts.size()),
                                                         1 / dimension));
  if (centres.rows() >= 8)
    widths = KernelDensity::choose_widths(centres, first_indices(centres.rows()));
  for (double& width : widths) width = std::max(1.5 * width, 1e-7);
  return KernelDensity(centres, widths);
}

}  // namespace winnow::outcome
