#include "ridge_direction.hpp"

#include <algorithm>
#include <winnow/random.hpp>

#include "numerics/algebra/decompositions.hpp"

namespace winnow::gp {
namespace {

/// A polynomial of this degree can follow a front, or a wave and a half.
constexpr Index highest_degree = 5;
/// Each of its terms needs this many points, beyond one for each input.
constexpr Index points_per_term = 3;
/// A wave has many local optima, so the search starts from several directions.
constexpr int ridge_starts = 16, ridge_steps = 10;

/// Returns the squared error of the best polynomial along `direction`, and the next direction by a
/// Gauss-Newton step.
std::pair<double, VectorXd> step_from(const VectorXd& direction, const MatrixXd& centred,
                                      const VectorXd& values, Index degree) {
  const VectorXd scaled = direction / (centred * direction).cwiseAbs().maxCoeff();
  const ArrayXd along = centred * scaled;
  MatrixXd powers = MatrixXd::Ones(along.size(), degree + 1);
  for (Index k = 1; k <= degree; ++k) powers.col(k) = powers.col(k - 1).array() * along;
  const VectorXd coefficients = least_squares(powers, values);
  VectorXd slopes = VectorXd::Zero(along.size());
  for (Index k = 1; k <= degree; ++k)
    slopes += static_cast<double>(k) * coefficients[k] * powers.col(k - 1);
  MatrixXd both(along.size(), powers.cols() + centred.cols());
  both << powers, slopes.asDiagonal() * centred;
  const VectorXd residuals = values - powers * coefficients;
  return {residuals.squaredNorm(),
          scaled + least_squares(both, residuals).col(0).tail(centred.cols())};
}

}  // namespace

std::vector<double> ridge_direction(const Matrix& points, const std::vector<double>& values) {
  MatrixXd centred = to_eigen(points);
  centred.rowwise() -= Eigen::RowVectorXd(centred.colwise().mean());
  const VectorXd given = to_eigen(values);
  const Index degree =
      std::clamp<Index>((centred.rows() - centred.cols()) / points_per_term - 1, 1, highest_degree);
  Random random(points.rows());
  double least = HUGE_VAL;
  std::vector<double> best;
  VectorXd direction = least_squares(centred, given);
  for (int start = 0; start < ridge_starts; ++start) {
    for (int step = 0; step < ridge_steps && direction.norm() > 0; ++step) {
      auto [error, next] = step_from(direction, centred, given, degree);
      if (error < least)
        std::tie(least, best) = std::pair(error, to_vector(direction.normalized()));
      direction = std::move(next);
    }
    for (double& part : direction) part = random.normal();
  }
  return best;
}

}  // namespace winnow::gp
