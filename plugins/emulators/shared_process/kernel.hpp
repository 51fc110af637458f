// The covariance that a group of outputs shares, up to each output's own variance.
#pragma once

#include "numerics/algebra/eigen.hpp"

namespace winnow::shared_process {

/// The distinct points of the runs, with standardised inputs.
struct SiteSample {
  MatrixXd points;
  ArrayXd counts;   ///< of the runs at each
  ArrayXd farness;  ///< minus the log of each site's weight, so 0 where accuracy matters most
  /// The inputs that the trend is linear in: as many as are independent, if the sites allow.
  std::vector<Index> trend_inputs{};

  static SiteSample of(MatrixXd points, ArrayXd counts, ArrayXd farness);
  Index size() const { return points.rows(); }
  SiteSample select(const std::vector<Index>& rows) const;
  MatrixXd trend() const;
};

/// A constant, and then these inputs.
MatrixXd trend_at(const MatrixXd& points, const std::vector<Index>& inputs);

/// Outputs at the sites, a column each, on their working scales.
struct SiteValues {
  MatrixXd means;
  ArrayXd scatter;  ///< the sum of squares of the runs about their sites' means

  SiteValues columns(const std::vector<Index>& chosen) const {
    return {means(Eigen::indexing::all, chosen), scatter(chosen)};
  }
};

/// A squared exponential, blended with a Matérn 3/2 for outputs that have kinks. Sites of low
/// weight get a nugget of their own, so that they need not be fitted as closely as the rest.
struct SharedKernel {
  /// Keeps the covariance of a few hundred sites positive in double precision.
  static constexpr double least_nugget = 1e-11;

  VectorXd inverse_lengths;
  double rough_share = 0;
  double nugget = 0;                     ///< the variance of one run about its site's mean
  double far_nugget = 0, far_power = 1;  ///< a site adds far_nugget × (weight^−far_power − 1)

  /// The squared distances in lengths, with a row for each of `one`.
  Eigen::ArrayXXd distances(const MatrixXd& one, const MatrixXd& other) const;
  MatrixXd between(const MatrixXd& one, const MatrixXd& other) const;
  /// The variance that each site has on top of the process.
  ArrayXd nuggets(const SiteSample& sample) const;
};

/// The kernel under which the outputs are likeliest, searched for from `start` if it is not null.
struct LikeliestKernel {
  SharedKernel kernel;
  /// Minus the log marginal likelihood of an average output, at the start and at the end.
  double first_loss = 0, loss = 0;

  static LikeliestKernel of(const SiteSample& sample, const SiteValues& values,
                            const SharedKernel* start);
};

/// A kernel to judge scales by, before one has been fitted.
SharedKernel usual_kernel(Index inputs);

}  // namespace winnow::shared_process
