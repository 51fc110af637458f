// The prior of the log odds is a Gaussian process with the covariance
//
//     variance × Matérn 5/2 (r) + level + slope × Σ (2xₖ − 1)(2x′ₖ − 1),    r² = Σ (rateₖ Δxₖ)²
//
// Includes Eigen.
#pragma once

#include <winnow/host.hpp>

#include "cells.hpp"
#include "numerics/algebra/eigen.hpp"

namespace winnow::classifier {

/// The prior variances of the log odds' intercept, which is almost free, and of each linear term.
inline constexpr double level_variance = 25;
inline constexpr double slope_variance = 1;

/// The log of each input's rate, then that of the variance.
using Hyperparameters = std::vector<double>;

std::vector<double> rates_of(std::span<const double> hyper);

/// The Matérn part between the rows of a and of b, and if asked its derivative in r².
MatrixXd smooth_covariance(const MatrixXd& a, const MatrixXd& b, std::span<const double> hyper,
                           MatrixXd* slopes = nullptr);
/// A row per point, whose inner products are the other two parts.
MatrixXd trend_features(const MatrixXd& points);

/// The binomial log-likelihood of log odds, with its slope and minus its curvature in each.
struct Binomial {
  ArrayXd chance, slope, weight;
  double log_likelihood;

  Binomial(const ArrayXd& log_odds, const ArrayXd& runs, const ArrayXd& events);
};

/// Minus the log of Laplace's approximation to the evidence (Rasmussen and Williams 2006,
/// algorithms 3.1 and 5.1), times a weak prior.
class Evidence {
 public:
  explicit Evidence(const Trials& trials);

  double loss(std::span<const double> hyper, std::span<double> gradient);

 private:
  MatrixXd points_, trend_;
  ArrayXd runs_, events_;
  VectorXd log_odds_;  ///< the last mode, from which the next search starts
};

Hyperparameters tune(const Trials& trials, const Host& host);

}  // namespace winnow::classifier
