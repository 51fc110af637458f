#include "methods/shared/ellipsoid.hpp"

#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow {

ScoreEllipsoid::ScoreEllipsoid(const Matrix& scores, const InputSpace& space, double share,
                               double margin)
    : factor_(covariance_of(scores)) {
  for (std::size_t k = 0; k < scores.columns(); ++k) {
    centre_.push_back(mean_of(scores.column(k)));
    const auto levels = static_cast<double>(space.varied()[k].levels());
    factor_(k, k) += levels > 0 ? square(shared_tuning::least_level_sd / levels) : 1e-24;
  }
  cholesky_in_place(factor_);
  radius_ = margin * std::max(1.0, quantile_of(distances(scores), share));
}

Matrix ScoreEllipsoid::whitened(Matrix scores) const {
  for (std::size_t i = 0; i < scores.rows(); ++i) {
    for (std::size_t k = 0; k < centre_.size(); ++k) scores(i, k) -= centre_[k];
    solve_lower(factor_, scores.row(i));
  }
  return scores;
}

std::vector<double> ScoreEllipsoid::distances(const Matrix& scores) const {
  const Matrix white = whitened(scores);
  std::vector<double> lengths(white.rows());
  for (std::size_t i = 0; i < white.rows(); ++i)
    lengths[i] = std::sqrt(squared_length(white.row(i))) / radius_;
  return lengths;
}

std::vector<std::size_t> ScoreEllipsoid::rows_within(const Matrix& scores,
                                                     std::size_t least) const {
  const std::vector<double> lengths = distances(scores);
  std::vector<std::size_t> rows = order_of(lengths);
  while (rows.size() > least && lengths[rows.back()] > 1) rows.pop_back();
  return rows;
}

std::vector<double> ScoreEllipsoid::wall(const Matrix& scores) const {
  std::vector<double> values = distances(scores);
  for (double& value : values)
    value = std::isnan(value) ? HUGE_VAL
                              : square(std::max(0.0, value - 1) / shared_tuning::wall_softness) / 2;
  return values;
}

}  // namespace winnow
