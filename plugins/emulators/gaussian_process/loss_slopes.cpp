#include "loss_slopes.hpp"

#include <cmath>

#include "numerics/algebra/triangular.hpp"

namespace winnow::gp {
namespace {

/// For each rate, bend and part of the slant θ: the scaled coordinate that it moves, and the
/// derivative of that in θ.
struct CoordinateShifts {
  MatrixXd slopes;
  std::vector<Index> moved{};

  CoordinateShifts(const Observations& data, const Hyperparameters& hyper, const MatrixXd& z)
      : slopes(z.rows(), index_of(hyper.shape_size())) {
    const auto add = [&](std::size_t coordinate, const ArrayXd& slope) {
      slopes.col(index_of(moved.size())) = slope;
      moved.push_back(index_of(coordinate));
    };
    const auto input = [&](std::size_t k) -> ArrayXd {
      return to_eigen(data.points.column(hyper.active[k]));
    };
    for (std::size_t k = 0; k < hyper.active.size(); ++k) add(k, z.col(index_of(k)));
    for (std::size_t k = 0; k < hyper.bends.size(); ++k)
      add(k, std::exp(hyper.log_rates[k]) * warp_slope(input(k), hyper.bends[k]));
    for (std::size_t k = 0; k < hyper.slant.size(); ++k) add(hyper.active.size(), input(k) - 0.5);
  }
};

/// For a coordinate z with the shift s, ∂Cᵢⱼ/∂θ = 2 C′ᵢⱼ (zᵢ − zⱼ)(sᵢ − sⱼ). Multiplied out, the
/// products of all of those with α come from one product with C′.
MatrixXd moved_by_shifts(const Conditioned& state, const CoordinateShifts& all,
                         const VectorXd& alpha) {
  const MatrixXd& shifts = all.slopes;
  const MatrixXd& z = state.coordinates;
  const Index count = shifts.cols();
  MatrixXd right(z.rows(), 2 * count + 1);
  right << alpha.asDiagonal() * shifts, alpha.asDiagonal() * shifts, alpha;
  for (Index a = 0; a < count; ++a) right.col(count + a).array() *= z.col(all.moved[a]).array();
  const Eigen::ArrayXXd sums = symmetric_times(state.slopes, right);
  MatrixXd moved(z.rows(), count);
  for (Index a = 0; a < count; ++a) {
    const Index k = all.moved[a];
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
  const CoordinateShifts shifts(data, hyper, z);
  const Index count = shifts.slopes.cols();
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
  for (Index a = 0; a < count; ++a)
    result.gradient[a] = by_z.col(shifts.moved[a]).dot(shifts.slopes.col(a));
  return result;
}

}  // namespace winnow::gp
