#include "methods/posterior/emulated/doubtful_draws.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

UnresolvedDraws UnresolvedDraws::of(const EmulatedLikelihood& likelihood, const Matrix& all) {
  // One that is not far out in any input may still be far out in the outputs.
  constexpr double least_square = 10;
  constexpr std::size_t most_leads = 4;
  const Matrix draws = all.slice(0, std::min(all.rows(), tuning::final_chains));
  const std::vector<double> uncertainties = likelihood.at(draws, false).uncertainty;
  const std::vector<std::size_t> rows = indices_where(draws.rows(), [&](std::size_t i) {
    return uncertainties[i] > likelihood.unresolved_uncertainty();
  });
  std::vector<double> nearness(rows.size());
  double largest = 0;
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    const std::vector<double> values = draws.column(k);
    const double mean = mean_of(values);
    const double variance = variance_of(values) + 1e-300;
    double sum = 0;
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double squared = square(values[rows[r]] - mean) / variance;
      nearness[r] -= squared;
      sum += std::max(squared, least_square);
    }
    largest = std::max(largest, sum / static_cast<double>(values.size()));
  }
  const bool are_few =
      static_cast<double>(rows.size()) * least_square < static_cast<double>(draws.rows());
  return {draws.select(elements_at(rows, indices_of_lowest(nearness, are_few ? most_leads : 0))),
          std::min(largest, 1.0)};
}

double failing_share(const EmulatedLikelihood& likelihood, const Matrix& draws, const Host& host) {
  if (!likelihood.failures()) return 0;
  const std::vector<double> chances =
      likelihood.failures()->chances(likelihood.chart().cube().unit_points(draws), host);
  return mean_of(chances) - quantile_of(chances, 0.05);
}

}  // namespace winnow::posterior
