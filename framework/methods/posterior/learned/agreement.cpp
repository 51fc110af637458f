#include "methods/posterior/learned/agreement.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Each row's distance to its third nearest run. The last row holds the observations.
template <class Distance>
std::vector<double> neighbour_distances(const Matrix& rows, const Distance& distance) {
  std::vector<double> all;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    std::vector<double> gaps;
    for (std::size_t other = 0; other + 1 < rows.rows(); ++other) {
      if (other != i) gaps.push_back(distance(rows.row(i), rows.row(other)));
    }
    std::ranges::nth_element(gaps, gaps.begin() + tuning::neighbours - 1);
    all.push_back(gaps[tuning::neighbours - 1]);
  }
  return all;
}

/// Whether the observations are far from the runs. A distance under one sd never counts as far.
bool stands_apart(std::vector<double> distances) {
  const double own = distances.back();
  distances.pop_back();
  return own > tuning::disagreeing_factor * std::max(1.0, quantile_of(distances, 0.99));
}

}  // namespace

FitAgreement agreement_with(const Matrix& runs, std::span<const double> observed,
                            const std::vector<Target>& targets) {
  Matrix standard = runs;
  standard.add_row(observed);
  const std::size_t width = observed.size();
  for (std::size_t j = 0; j < width; ++j) {
    const double mean = mean_of(runs.column(j));
    const double sd = std::sqrt(variance_of(runs.column(j))) + 1e-9;
    for (std::size_t i = 0; i < standard.rows(); ++i) standard(i, j) = (standard(i, j) - mean) / sd;
  }
  // The observations count toward the correlations as each run does, which keeps the test fair.
  Matrix factor = covariance_of(standard);
  const double shrinkage =
      square(static_cast<double>(width) / static_cast<double>(runs.rows())) + 1e-4;
  for (std::size_t j = 0; j < width; ++j) factor(j, j) += shrinkage;
  cholesky_in_place(factor);
  Matrix white = standard;
  for (std::size_t i = 0; i < white.rows(); ++i) solve_lower(factor, white.row(i));

  const auto euclidean = [](std::span<const double> one, std::span<const double> other) {
    return std::sqrt(squared_distance(one, other));
  };
  const auto chebyshev = [](std::span<const double> one, std::span<const double> other) {
    double most = 0;
    for (std::size_t j = 0; j < one.size(); ++j) most = std::max(most, std::abs(one[j] - other[j]));
    return most;
  };
  const bool singly = stands_apart(neighbour_distances(standard, chebyshev));
  if (!singly && !stands_apart(neighbour_distances(white, euclidean)) &&
      !stands_apart(neighbour_distances(white, chebyshev)))
    return {};

  return blame(targets, (singly ? standard : white).row(runs.rows()));
}

std::vector<std::string> rare_counts(const Matrix& runs, std::span<const double> observed,
                                     const std::vector<Target>& targets) {
  const auto count = static_cast<double>(runs.rows());
  const double rare = tuning::rare_count_share(targets.size());
  std::vector<std::string> names;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const std::vector<double> values = runs.column(j);
    const auto zeros = static_cast<double>(std::ranges::count(values, 0.0));
    const auto reaching = static_cast<double>(
        std::ranges::count_if(values, [&](double value) { return value >= observed[j]; }));
    if (targets[j].side == Target::both && 2 * zeros > count && reaching < rare * count)
      names.push_back(targets[j].name);
  }
  return names;
}

}  // namespace winnow::posterior
