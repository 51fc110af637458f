#include "ridge.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "tuning.hpp"

namespace densities {

MatrixXd RidgeSmoother::features(const MatrixXd& inputs) const {
  const Index curved = shape_.curved;
  const Index squares = products_ ? curved * (curved + 1) / 2 : curved;
  MatrixXd all(inputs.rows(), 1 + inputs.cols() + squares + centres_.rows());
  all.col(0).setConstant(tuning::intercept_scale);
  all.middleCols(1, inputs.cols()) = shape_.linear_scale * inputs;
  Index next = 1 + inputs.cols();
  for (Index a = 0; a < curved; ++a) {
    for (Index b = products_ ? 0 : a; b <= a; ++b)
      all.col(next++) = inputs.col(a).cwiseProduct(inputs.col(b));
  }
  Eigen::ArrayXd distances(inputs.rows());
  for (Index c = 0; c < centres_.rows(); ++c) {
    distances.setZero();
    for (Index k = 0; k < curved; ++k)
      distances += (inputs.col(k).array() - centres_(c, k)).square();
    all.col(next++) = (1 + distances * (2 / static_cast<double>(curved))).rsqrt();
  }
  return all;
}

RidgeSmoother::RidgeSmoother(const MatrixXd& inputs, const MatrixXd& outputs,
                             const VectorXd& weights, Shape shape, MatrixXd& residuals)
    : shape_(shape),
      products_(shape.curved * (shape.curved + 1) / 2 <=
                std::min(inputs.rows() / 2, tuning::most_products)) {
  const Index rows = inputs.rows();
  if (shape.curved <= tuning::most_radial_inputs) {
    centres_ = inputs.topLeftCorner(
        std::min({rows / 3, tuning::radial_functions + rows / tuning::rows_per_further_radial,
                  tuning::radial_functions_per_input * shape.curved}),
        shape.curved);
  }
  const VectorXd roots = weights.cwiseSqrt();
  const MatrixXd weighed = roots.asDiagonal() * features(inputs);
  const MatrixXd wanted = roots.asDiagonal() * outputs;
  const Index polynomial = weighed.cols() - centres_.rows();
  coefficients_ = MatrixXd::Zero(weighed.cols(), outputs.cols());
  residuals = outputs;
  VectorXd least = VectorXd::Constant(outputs.cols(), HUGE_VAL);
  // The plainer fits come first, and a later one must gain more than chance gives.
  const double gain = 1 + 1 / static_cast<double>(rows);
  for (Index used = polynomial;; used = weighed.cols()) {
    const MatrixXd part = weighed.leftCols(used);
    const auto gram = winnow::Spectrum::of(part.transpose() * part);
    const MatrixXd rotated = part * gram.vectors;
    const MatrixXd squares = rotated.cwiseAbs2();
    const MatrixXd projected = rotated.transpose() * wanted;
    for (const double penalty : tuning::ridge_penalties) {
      const VectorXd inverse = (gram.values.array().max(0) + penalty).inverse();
      const MatrixXd solved = inverse.asDiagonal() * projected;
      const VectorXd kept = (1 - (squares * inverse).array()).max(1e-6);
      const MatrixXd errors = kept.cwiseInverse().asDiagonal() * (wanted - rotated * solved);
      for (Index j = 0; j < outputs.cols(); ++j) {
        const double loss = errors.col(j).squaredNorm();
        if (!(loss * gain < least[j])) continue;
        least[j] = loss;
        residuals.col(j) = errors.col(j).cwiseQuotient(roots);
        coefficients_.col(j).head(used) = gram.vectors * solved.col(j);
      }
    }
    if (used == weighed.cols()) break;
  }
  if (!coefficients_.bottomRows(centres_.rows()).isZero(0)) return;
  centres_.resize(0, 0);
  coefficients_ = coefficients_.topRows(polynomial).eval();
}

}  // namespace densities
