#include "numerics/statistics/normal_mixture.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

constexpr std::size_t most_mixture_parts = 10;
constexpr int most_mixture_steps = 150;
/// Each part's variances gain this share of the whole's, so that none collapses onto a point.
constexpr double mixture_ridge = 1e-6;

struct NormalMixtureFit {
  std::vector<MixturePart> parts{};
  double log_likelihood = -HUGE_VAL;
  Eigen::ArrayXXd shares{};
};

/// `shares` has a row for each row of the data, and a column for each part.
NormalMixtureFit improve_mixture(const MatrixXd& rows, Eigen::ArrayXXd shares,
                                 const VectorXd& ridge) {
  constexpr double least_gain_per_row = 2e-5;
  const auto count = static_cast<double>(rows.rows());
  NormalMixtureFit fit;
  for (int step = 0; step < most_mixture_steps; ++step) {
    fit.parts.clear();
    for (Index p = 0; p < shares.cols(); ++p) {
      const double total = shares.col(p).sum();
      if (total < static_cast<double>(rows.cols() + 2)) return {};
      const VectorXd mean = rows.transpose() * shares.col(p).matrix() / total;
      const MatrixXd centred = rows.rowwise() - mean.transpose();
      MatrixXd covariance =
          centred.transpose() * (centred.array().colwise() * shares.col(p)).matrix() / total;
      covariance.diagonal() += ridge;
      const Cholesky factor(covariance);
      MixturePart& part = fit.parts.emplace_back(MixturePart{total / count, to_vector(mean)});
      for (Index k = 0; k < rows.cols(); ++k)
        part.factor.push_back(to_vector(factor.lower.row(k).head(k + 1)));
      shares.col(p) =
          std::log(part.weight) - factor.lower.diagonal().array().log().sum() -
          factor.whiten(centred.transpose()).colwise().squaredNorm().transpose().array() / 2;
    }
    const ArrayXd largest = shares.rowwise().maxCoeff();
    shares = (shares.colwise() - largest).max(-60).exp();
    const ArrayXd sums = shares.rowwise().sum();
    shares.colwise() /= sums;
    const double before = std::exchange(fit.log_likelihood, (largest + sums.log()).sum());
    if (fit.log_likelihood - before < least_gain_per_row * count) break;
  }
  fit.shares = std::move(shares);
  return fit;
}

/// Each column over its sd, and then rotated so that they are uncorrelated.
MatrixXd whitened_rows(const MatrixXd& rows) {
  const MatrixXd centred = rows.rowwise() - rows.colwise().mean();
  MatrixXd covariance = centred.transpose() * centred / static_cast<double>(rows.rows());
  covariance.diagonal() *= 1 + mixture_ridge;
  return Cholesky(covariance).whiten(centred.transpose()).transpose();
}

/// The shares with one part cut in two across its longest axis.
Eigen::ArrayXXd with_part_split(Eigen::ArrayXXd shares, Index part, const MatrixXd& white) {
  const ArrayXd own = shares.col(part);
  const MatrixXd centred = white.rowwise() - own.matrix().transpose() * white / own.sum();
  const Spectrum axes = Spectrum::of(centred.transpose() * own.matrix().asDiagonal() * centred);
  const ArrayXd side = ((centred * axes.vectors.rightCols(1)).array() > 0).cast<double>();
  shares.conservativeResize(Eigen::NoChange, shares.cols() + 1);
  shares.col(part) = own * side;
  shares.rightCols(1) = own * (1 - side);
  return shares;
}

}  // namespace

std::vector<MixturePart> fit_normal_mixture(const Matrix& rows) {
  // Only the parts that fill the most space are tried for a split.
  constexpr std::size_t parts_tried = 3;
  const MatrixXd data = to_eigen(rows);
  const MatrixXd white = whitened_rows(data);
  const VectorXd ridge =
      mixture_ridge * (data.rowwise() - data.colwise().mean()).array().square().colwise().mean();
  const auto width = static_cast<double>(rows.columns());
  const double price =
      (1 + width * (width + 3) / 2) * std::log(static_cast<double>(rows.rows())) / 2;
  NormalMixtureFit best = improve_mixture(data, Eigen::ArrayXXd::Ones(data.rows(), 1), ridge);
  for (std::size_t count = 1; best.parts.size() == count && count < most_mixture_parts; ++count) {
    std::vector<double> smallness;
    for (const MixturePart& part : best.parts) {
      smallness.push_back(-std::log(part.weight));
      for (const std::vector<double>& row : part.factor) smallness.back() -= std::log(row.back());
    }
    for (const std::size_t part : indices_of_lowest(smallness, parts_tried)) {
      NormalMixtureFit split =
          improve_mixture(data, with_part_split(best.shares, index_of(part), white), ridge);
      if (split.log_likelihood <= best.log_likelihood + price) continue;
      best = std::move(split);
      break;
    }
  }
  return best.parts;
}

double share_with_own_neighbour(const Matrix& one, const Matrix& other) {
  Matrix both = one;
  both.add_rows(other);
  const Matrix white = to_table(whitened_rows(to_eigen(both)));
  double own = 0;
  for (std::size_t i = 0; i < white.rows(); ++i) {
    std::pair nearest(HUGE_VAL, i);
    for (std::size_t j = 0; j < white.rows(); ++j) {
      // A chain's repeats of a row say nothing of its distribution.
      const double distance = squared_distance(white.row(i), white.row(j));
      if (distance > 0) nearest = std::min(nearest, {distance, j});
    }
    own += (i < one.rows()) == (nearest.second < one.rows()) ? 1 : 0;
  }
  return own / static_cast<double>(white.rows());
}

}  // namespace winnow
