#include "loss_slopes.hpp"

#include <cmath>

#include "triangular.hpp"

namespace winnow::gp {
namespace {

/// A column for each rate and bend θ: the derivative in θ of the scaled coordinate that it moves.
MatrixXd coordinate_shifts(const Observations& data, const Hyperparameters& hyper,
                           const MatrixXd& z) {
  MatrixXd shifts(z.rows(), z.cols() + index_of(hyper.bends.size()));
  shifts.leftCols(z.cols()) = z;
  for (std::size_t k = 0; k < hyper.bends.size(); ++k) {
    shifts.col(z.cols() + index_of(k)) =
        std::exp(hyper.log_rates[k]) *
        warp_slope(to_eigen(data.points.column(hyper.active[k])), hyper.bends[k]);
  }
  return shifts;
}

/// For a coordinate z with the shift s, ∂Cᵢⱼ/∂θ = 2 C′ᵢⱼ (zᵢ − zⱼ)(sᵢ − sⱼ). Multiplied out, the
/// products of all of those with α come from one product with C′.
MatrixXd moved_by_shifts(const Conditioned& state, const MatrixXd& shifts, const VectorXd& alpha) {
  const MatrixXd& z = state.coordinates;
  const Index count = shifts.cols();
  MatrixXd right(z.rows(), 2 * count + 1);
  right << alpha.asDiagonal() * shifts, alpha.asDiagonal() * shifts, alpha;
  for (Index a = 0; a < count; ++a) right.col(count + a).array() *= z.col(a % z.cols()).array();
  const Eigen::ArrayXXd sums = symmetric_times(state.slopes, right);
  MatrixXd moved(z.rows(), count);
  for (Index a = 0; a < count; ++a) {
    const Index k = a % z.cols();
    moved.col(a) =
        2 * (shifts.col(a).array() * (z.col(k).array() * sums.col(2 * count) - sums.col(k)) -
             z.col(k).array() * sums.col(a) + sums.col(count + a));
  }
  return moved;
}

}  // namespace

LossSlopes loss_slopes(const Observations& data, const Hyperparameters& hyper, Conditioned& state) {
  const MatrixXd& z = state.coordinates;
  const Index n = z.rows();
  const Index terms = state.white_basis.cols();
  const MatrixXd shifts = coordinate_shifts(data, hyper, z);
  const Index count = shifts.cols();
  const double nugget = std::exp(hyper.log_variance + hyper.log_nugget);
  const VectorXd noise = std::exp(hyper.log_noise) * to_eigen(data.noise);

  MatrixXd& w = state.factor;  // becomes L⁻¹, then Q − ααᵀ
  MatrixXd removed(n, terms + 1);
  removed << state.white_basis, state.white_residual;
  invert_lower(w);
  removed = w.triangularView<Eigen::Lower>().transpose() * removed;
  const VectorXd alpha = removed.col(terms);

  // Cα is y but for a trend, which Q ignores.
  MatrixXd moved(n, count + 3);
  moved << moved_by_shifts(state, shifts, alpha), to_eigen(data.mean) - noise.cwiseProduct(alpha),
      nugget * alpha, noise.cwiseProduct(alpha);
  MatrixXd white = lower_times(w, moved);
  white -= state.white_basis * (state.white_basis.transpose() * white);
  LossSlopes result{VectorXd(count + 3), white.transpose() * white / 2};

  square_lower(w, removed);
  const double from_noise = w.diagonal().dot(noise);
  const double from_all = static_cast<double>(n - terms) - state.white_residual.squaredNorm();
  result.gradient.tail(3) << (from_all - from_noise) / 2, nugget * w.trace() / 2, from_noise / 2;

  // ∂loss/∂zᵢ = 2 Σⱼ Wᵢⱼ C′ᵢⱼ (zᵢ − zⱼ).
  for (Index j = 0; j < n; ++j)
    w.col(j).tail(n - j).array() *= state.slopes.col(j).tail(n - j).array();
  MatrixXd with_ones(n, z.cols() + 1);
  with_ones << z, VectorXd::Ones(n);
  const MatrixXd sums = symmetric_times(w, with_ones);
  const MatrixXd by_z = 2 * (sums.col(z.cols()).asDiagonal() * z - sums.leftCols(z.cols()));
  for (Index a = 0; a < count; ++a) result.gradient[a] = by_z.col(a % z.cols()).dot(shifts.col(a));
  return result;
}

}  // namespace winnow::gp
