#include "methods/posterior/agreement.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Each row's distance to its third nearest among the runs. The observations are the last row.
template <class Distance>
std::vector<double> isolation(const Matrix& rows, const Distance& distance) {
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

/// Less than an sd from some runs is never far, however closely the others lie.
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

  const auto straight = [](std::span<const double> one, std::span<const double> other) {
    double sum = 0;
    for (std::size_t j = 0; j < one.size(); ++j) sum += square(one[j] - other[j]);
    return std::sqrt(sum);
  };
  const auto widest = [](std::span<const double> one, std::span<const double> other) {
    double most = 0;
    for (std::size_t j = 0; j < one.size(); ++j) most = std::max(most, std::abs(one[j] - other[j]));
    return most;
  };
  const bool singly = stands_apart(isolation(standard, widest));
  if (!singly && !stands_apart(isolation(white, straight)) &&
      !stands_apart(isolation(white, widest)))
    return {};

  // Those at fault are at least half as far out as the worst, and unusual in themselves.
  const auto errors = (singly ? standard : white).row(runs.rows());
  const double worst = widest(errors, std::vector<double>(width));
  FitAgreement agreement{false};
  for (std::size_t j = 0; j < width; ++j) {
    if (std::abs(errors[j]) >= std::min(worst, std::max(worst / 2, 3.0)))
      agreement.targets.push_back(targets[j].name);
  }
  return agreement;
}

}  // namespace winnow::posterior
