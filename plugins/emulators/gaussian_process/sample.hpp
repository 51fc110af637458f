#pragma once

#include <vector>
#include <winnow/matrix.hpp>
#include <winnow/scale.hpp>

#include "hyperparameters.hpp"
#include "numerics/outputs/replicates.hpp"

namespace winnow::gp {

/// With fewer runs, log S² is far from normal, and a site that merely missed the noise's tail
/// cannot be told from a quiet one.
inline constexpr double least_telling_runs = 10;

/// One output's runs, collapsed, on a working scale and standardised, so that no unit matters.
struct Sample {
  Matrix points;
  std::vector<Replicates> runs;
  Scale scale;
  double centre = 0;
  double spread = 1;
  /// The log of the factor by which that change of variable multiplies the runs' density.
  double log_jacobian = 0;
  /// By site, the square of one step of an output that takes only some values, such as a count.
  std::vector<double> squared_steps{};
  /// By site, the sampling variance of log S², by the jackknife, which assumes nothing of the
  /// noise's tails. NaN at a site whose runs are too few to tell, or agree.
  std::vector<double> log_variance_errors{};

  /// Uses only the sites at which the output is not missing.
  static Sample of(const Sites& sites, const Matrix& outputs, std::size_t output,
                   const Scale& scale, bool noisy);

  std::size_t size() const { return runs.size(); }

  /// With noise in proportion to `shape` at each site; an empty shape means no noise.
  Observations observations(const std::vector<double>& shape) const;
};

}  // namespace winnow::gp
