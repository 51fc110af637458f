#include "numerics/interpolant.hpp"

#include "numerics/eigen.hpp"
#include "numerics/statistics.hpp"

namespace winnow {
namespace {

MatrixXd likeness(const Matrix& points, const Matrix& centres, const std::vector<double>& stretch) {
  const MatrixXd from = to_eigen(points) * to_eigen(stretch).asDiagonal();
  const MatrixXd to = to_eigen(centres) * to_eigen(stretch).asDiagonal();
  MatrixXd result(from.rows(), to.rows());
  for (Index i = 0; i < to.rows(); ++i) {
    const ArrayXd r = (from.rowwise() - to.row(i)).rowwise().norm();
    result.col(i) = (1 + r + r.square() / 3) * (-r).exp();
  }
  return result;
}

}  // namespace

Interpolant Interpolant::through(const Matrix& centres, const std::vector<double>& values,
                                 std::vector<double> stretch, double ridge) {
  MatrixXd system = likeness(centres, centres, stretch);
  system.diagonal().array() += ridge;
  const double offset = mean_of(values);
  return {std::move(stretch), offset,
          to_vector(system.llt().solve((to_eigen(values).array() - offset).matrix()))};
}

std::vector<double> Interpolant::at(const Matrix& centres, const Matrix& points) const {
  return to_vector((likeness(points, centres, stretch) * to_eigen(weights)).array() + offset);
}

}  // namespace winnow
