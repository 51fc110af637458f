#include "triangular.hpp"

namespace winnow::gp {
namespace {

constexpr Index smallest_split = 24;

Index first_half(Index size) { return (size / 2 + 7) / 8 * 8; }

}  // namespace

bool factorise(MatrixXd& matrix) {
  const Eigen::LLT<Eigen::Ref<MatrixXd>> factor(matrix);
  return factor.info() == Eigen::Success && matrix.diagonal().allFinite();
}

void invert_lower(Eigen::Ref<MatrixXd> lower) {
  const Index n = lower.rows();
  if (n <= smallest_split) {
    for (Index j = 0; j < n; ++j) {
      lower(j, j) = 1 / lower(j, j);
      for (Index i = j + 1; i < n; ++i) {
        double sum = 0;
        for (Index k = j; k < i; ++k) sum += lower(i, k) * lower(k, j);
        lower(i, j) = -sum / lower(i, i);
      }
    }
    return;
  }
  const Index a = first_half(n);
  const Index b = n - a;
  invert_lower(lower.topLeftCorner(a, a));
  invert_lower(lower.bottomRightCorner(b, b));
  const MatrixXd part =
      lower.bottomLeftCorner(b, a) * lower.topLeftCorner(a, a).triangularView<Eigen::Lower>();
  lower.bottomLeftCorner(b, a).noalias() =
      lower.bottomRightCorner(b, b).triangularView<Eigen::Lower>() * -part;
}

void square_lower(Eigen::Ref<MatrixXd> lower) {
  const Index n = lower.rows();
  if (n <= smallest_split) {
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i)
        lower(i, j) = lower.col(i).tail(n - i).dot(lower.col(j).tail(n - i));
    }
    return;
  }
  const Index a = first_half(n);
  const Index b = n - a;
  const MatrixXd corner = lower.bottomLeftCorner(b, a);
  square_lower(lower.topLeftCorner(a, a));
  lower.topLeftCorner(a, a).selfadjointView<Eigen::Lower>().rankUpdate(corner.transpose());
  lower.bottomLeftCorner(b, a).noalias() =
      lower.bottomRightCorner(b, b).triangularView<Eigen::Lower>().transpose() * corner;
  square_lower(lower.bottomRightCorner(b, b));
}

MatrixXd lower_times(const MatrixXd& lower, const MatrixXd& right) {
  return lower.triangularView<Eigen::Lower>() * right;
}

MatrixXd lower_solve(const MatrixXd& lower, MatrixXd right) {
  lower.triangularView<Eigen::Lower>().solveInPlace(right);
  return right;
}

VectorXd upper_solve(const MatrixXd& lower, const VectorXd& right) {
  return lower.triangularView<Eigen::Lower>().transpose().solve(right);
}

}  // namespace winnow::gp
