// Ridge regression on smooth features, with each output's penalty chosen by leaving one row out.
#pragma once

#include "numerics/algebra/eigen.hpp"

namespace densities {

using winnow::Index;
using winnow::MatrixXd;
using winnow::VectorXd;

class RidgeSmoother {
 public:
  struct Shape {
    Index curved;         ///< the number of leading inputs that also get nonlinear terms
    double linear_scale;  ///< the prior sd of the linear terms, over that of the products
  };

  RidgeSmoother() = default;
  /// The rows are in random order. `residuals` gets the error at each when it is left out.
  RidgeSmoother(const MatrixXd& inputs, const MatrixXd& outputs, const VectorXd& weights,
                Shape shape, MatrixXd& residuals);

  MatrixXd at(const MatrixXd& inputs) const { return features(inputs) * coefficients_; }
  /// Multiplies all later predictions by this matrix.
  void mix(const MatrixXd& matrix) { coefficients_ = (coefficients_ * matrix).eval(); }

 private:
  MatrixXd features(const MatrixXd& inputs) const;

  Shape shape_{};
  bool products_ = false;  ///< of different inputs, beside the squares
  MatrixXd centres_, coefficients_;
};

}  // namespace densities
