#include "methods/outcome_sampling/proposal_density.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow::outcome_sampling {

std::optional<KernelDensity> proposal_density(const OutcomeRuns& judged, Random& random) {
  std::vector<std::size_t> rows = judged.successes();
  if (rows.size() < tuning::enough_successes) {
    rows = order_of(judged.margins);
    std::size_t count = std::min(tuning::enough_successes, rows.size() / 4);
    // Runs whose margin ties with that of the runs left out say nothing about where to look.
    while (count > 0 && !judged.held(rows[count - 1]) &&
           judged.margins[rows[count - 1]] == judged.margins[rows[count]])
      --count;
    rows.resize(count);
  }
  if (rows.empty()) return std::nullopt;
  const Matrix centres = judged.points.select(rows).select(
      draw_indices(rows.size(), tuning::most_proposal_centres, random));
  const auto dimension = static_cast<double>(centres.columns());
  std::vector<double> widths(centres.columns(), std::pow(static_cast<double>(rows.size()) /
                                                             static_cast<double>(judged.size()),
                                                         1 / dimension));
  if (centres.rows() >= tuning::least_centres_for_widths)
    widths = KernelDensity::choose_widths(centres, first_indices(centres.rows()));
  for (double& width : widths) width = std::max(tuning::proposal_widening * width, 1e-7);
  return KernelDensity(centres, widths);
}

}  // namespace winnow::outcome_sampling
