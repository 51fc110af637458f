#include "methods/posterior/unexplored.hpp"

#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow::posterior {
namespace {

constexpr std::size_t prior_draws = 1000, most_sites = 1000;
/// A point this near to a run, as a share of each prior, is always near.
constexpr double near_share = 0.05;

double distance_to_nearest(std::span<const double> point, const Matrix& sites) {
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < sites.rows(); ++i) {
    if (sites.row(i).data() != point.data())
      least = std::min(least, squared_distance(point, sites.row(i)));
  }
  return std::sqrt(least);
}

/// The span of the values, widened by the margin that a grid with their mean step would leave.
Interval reach_of(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const double step =
      (values.back() - values.front()) / std::max(1.0, static_cast<double>(values.size()) - 1);
  const double margin = std::max(near_share, 0.6 * step);
  return {values.front() - margin, values.back() + margin};
}

}  // namespace

UnexploredPart UnexploredPart::of(const Matrix& runs, const PriorCube& cube, const Host& host,
                                  Random& random) {
  const Matrix draws = cube.feasible(cube.draw(prior_draws, host, random));
  if (runs.empty()) return {1, draws};
  Matrix sites = Sites(cube.shares_with_scores(runs)).points;
  std::vector<Interval> reaches;
  for (std::size_t k = 0; k < sites.columns(); ++k) reaches.push_back(reach_of(sites.column(k)));
  if (sites.rows() > most_sites) sites = sites.select(spread_rows(sites, most_sites));
  // A gap counts if it is much wider than any between the runs themselves.
  std::vector<double> gaps;
  for (std::size_t i = 0; i < sites.rows(); ++i)
    gaps.push_back(distance_to_nearest(sites.row(i), sites));
  const double far = 2 * std::max(quantile_of(gaps, 0.98),
                                  near_share * std::sqrt(static_cast<double>(sites.columns())));

  const Matrix shares = cube.shares_with_scores(cube.scores(draws));
  const std::vector<std::size_t> rows = indices_where(draws.rows(), [&](std::size_t i) {
    for (std::size_t k = 0; k < reaches.size(); ++k) {
      if (shares(i, k) < reaches[k][0] || shares(i, k) > reaches[k][1]) return true;
    }
    return distance_to_nearest(shares.row(i), sites) > far;
  });
  return {static_cast<double>(rows.size()) / static_cast<double>(draws.rows()), draws.select(rows)};
}

}  // namespace winnow::posterior
