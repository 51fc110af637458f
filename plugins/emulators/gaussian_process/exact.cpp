#include <cmath>
#include <numbers>
#include <stdexcept>

#include "conditioned.hpp"
#include "numerics/algebra/triangular.hpp"
#include "posterior.hpp"

namespace winnow::gp {

ProcessPosterior exact_posterior(const Observations& data, Hyperparameters& hyper) {
  Conditioned state;
  while (!state.compute(data, hyper)) {
    hyper.log_nugget += std::numbers::ln10;
    if (!(hyper.log_nugget < 10)) throw std::runtime_error("the covariance is singular");
  }
  const double variance = std::exp(hyper.log_variance);
  const Index terms = state.white_basis.cols();
  const VectorXd weights = upper_solve(state.factor, state.white_residual);
  MatrixXd& inverse = state.factor;
  invert_lower(inverse);

  // The diagonal of Q. Left out, an observation has the error (Qy)ᵢ / Qᵢᵢ, with variance 1 / Qᵢᵢ.
  const ArrayXd precision = (inverse.colwise().squaredNorm() -
                             (state.white_basis.transpose() * inverse).colwise().squaredNorm())
                                .array()
                                .max(1e-12);
  inverse *= variance;
  return {.anchors = std::move(state.coordinates),
          .whitener = std::move(inverse),
          .from_basis = lower_solve(state.basis_factor, MatrixXd::Identity(terms, terms)),
          .from_features = -state.white_basis.transpose(),
          .weights = variance * weights,
          .trend = upper_solve(state.basis_factor, state.white_trend),
          .left_out_error = weights.array() / precision,
          .left_out_variance = 1 / precision};
}

}  // namespace winnow::gp
