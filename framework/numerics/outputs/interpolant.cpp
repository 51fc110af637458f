#include "numerics/outputs/interpolant.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// With `lower_only`, what is above the diagonal is left at 0.
MatrixXd likeness(const Matrix& points, const Matrix& centres, const std::vector<double>& stretch,
                  bool lower_only) {
  const MatrixXd from = to_eigen(points) * to_eigen(stretch).asDiagonal();
  const MatrixXd to = to_eigen(centres) * to_eigen(stretch).asDiagonal();
  MatrixXd result = MatrixXd::Zero(from.rows(), to.rows());
  for (Index i = 0; i < to.rows(); ++i) {
    const Index count = from.rows() - (lower_only ? i : 0);
    auto r = result.col(i).tail(count).array();
    for (Index k = 0; k < from.cols(); ++k)
      r += (from.col(k).tail(count).array() - to(i, k)).square();
    r = r.sqrt();
    r = (1 + r + r.square() / 3) * (-r).exp();
  }
  return result;
}

}  // namespace

Interpolant Interpolant::through(const Matrix& centres, const std::vector<double>& values,
                                 std::vector<double> stretch, double ridge) {
  MatrixXd system = likeness(centres, centres, stretch, true);
  system.diagonal().array() += ridge;
  const double offset = mean_of(values);
  return {std::move(stretch), offset,
          to_vector(Cholesky(system).solve((to_eigen(values).array() - offset).matrix()))};
}

std::vector<double> Interpolant::at(const Matrix& centres, const Matrix& points) const {
  return to_vector((likeness(points, centres, stretch, false) * to_eigen(weights)).array() +
                   offset);
}

}  // namespace winnow
