// A synthetic likelihood (Wood 2010): the data are a smooth function of the inputs, plus errors
// from one multivariate Student t.
#pragma once

#include "ridge.hpp"

namespace densities {

/// Centres data, and turns them to their principal components, the largest first.
struct Components {
  Eigen::RowVectorXd centre;
  MatrixXd axes;

  static Components of(const MatrixXd& data, Index most);
  MatrixXd scores(const MatrixXd& data) const { return (data.rowwise() - centre) * axes; }
};

class SyntheticFit {
 public:
  /// `residuals` gets each run's whitened error when it is left out.
  SyntheticFit(const MatrixXd& points, const MatrixXd& data, MatrixXd& residuals);

  /// On the scale on which the errors are independent, with an sd of 1.
  MatrixXd whitened(const MatrixXd& data) const { return whitening_.scores(data); }
  MatrixXd means(const MatrixXd& points) const { return mean_.at(points); }

  MatrixXd log_likelihood(const MatrixXd& data, const MatrixXd& points) const;

 private:
  void fit_tails(const VectorXd& distances);

  Components whitening_;
  RidgeSmoother mean_;
  double degrees_ = 0, scale_ = 1;
};

}  // namespace densities
