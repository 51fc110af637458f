#include "numerics/sampling/straightening.hpp"

#include <array>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// The polynomial's degree in one, two and three directions.
constexpr std::array<Index, 3> shear_degrees{5, 5, 4};
constexpr Index places_per_term = 5;
/// The shears are kept only as far as one that shrinks the log of the volume by this much.
constexpr double least_shrinking = 0.2;

MatrixXd scatter_of(const MatrixXd& places) {
  const MatrixXd centred = places.rowwise() - places.colwise().mean();
  MatrixXd scatter = centred.transpose() * centred;
  scatter.diagonal().array() += 1e-20;
  return scatter;
}

double log_volume(const MatrixXd& places) {
  return Cholesky(scatter_of(places)).lower.diagonal().array().log().sum();
}

}  // namespace

MatrixXd Straightening::Shear::terms(const MatrixXd& places) const {
  const Index degree = shear_degrees.at(lowest.size() - 1);
  std::vector<std::pair<ArrayXd, Index>> all{{ArrayXd::Ones(places.rows()), 0}};
  for (Index k = 0; k < lowest.size(); ++k) {
    const ArrayXd x =
        (2 * (places.col(from[k]).array() - lowest[k]) / (highest[k] - lowest[k] + 1e-300) - 1)
            .max(-1.1)
            .min(1.1);
    for (std::size_t known = 0; known < all.size(); ++known) {
      if (all[known].second < degree)
        all.emplace_back(ArrayXd(all[known].first * x), Index(all[known].second + 1));
    }
  }
  MatrixXd table(places.rows(), all.size());
  for (Index c = 0; c < table.cols(); ++c) table.col(c) = all[c].first;
  return table;
}

MatrixXd Straightening::Shear::span(const MatrixXd& places) {
  lowest = places(Eigen::indexing::all, from).colwise().minCoeff();
  highest = places(Eigen::indexing::all, from).colwise().maxCoeff();
  return terms(places);
}

void Straightening::Shear::apply(MatrixXd& places, double sign) const {
  const MatrixXd shifts = sign * terms(places) * coefficients;
  places(Eigen::indexing::all, to) += shifts;
}

Straightening::Straightening(MatrixXd places, const Host& host) {
  if (places.rows() < places_per_term * (shear_degrees[0] + 1)) return;
  // Pairs suit separate ridges, but bend one that runs through all coordinates out of shape.
  MatrixXd paired = places;
  shear_pairs(paired, host);
  if (shears_.empty()) {
    shear_widest(places);
    return;
  }
  Straightening unpaired;
  if (unpaired.shear_widest(places) < shear_widest(paired) + least_shrinking)
    *this = std::move(unpaired);
}

void Straightening::shear_pairs(MatrixXd& places, const Host& host) {
  // A curve is used if it leaves less than this share of the variance that a line leaves.
  constexpr double curved_share = 0.5;
  const MatrixXd centred = places.rowwise() - places.colwise().mean();
  const ArrayXd squares = centred.colwise().squaredNorm();
  std::vector<double> shares(places.cols() * places.cols(), 1);
  host.parallel_for(places.cols(), [&](std::size_t column) {
    const Index from = index_of(column);
    // The first two terms are the constant and the line.
    const MatrixXd explained =
        (orthonormal_columns(Shear{{from}, {}}.span(places)).transpose() * centred).cwiseAbs2();
    for (Index to = 0; to < places.cols(); ++to) {
      if (to == from) continue;
      shares[from * places.cols() + to] = (squares[to] - explained.col(to).sum() + 1e-20) /
                                          (squares[to] - explained(1, to) + 1e-20);
    }
  });
  std::vector<bool> is_flat(places.cols());
  for (const std::size_t pair : order_of(shares)) {
    if (!(shares[pair] < curved_share)) break;
    const Index from = index_of(pair) / places.cols();
    const Index to = index_of(pair) % places.cols();
    if (is_flat[from] || is_flat[to]) continue;
    is_flat[to] = true;
    Shear& shear = shears_.emplace_back(Shear{{from}, {to}});
    const MatrixXd terms = shear.span(places);
    shear.coefficients = least_squares(terms, places.col(to));
    shear.apply(places, -1);
  }
}

double Straightening::shear_widest(MatrixXd& places) {
  std::size_t kept = shears_.size();
  double volume = log_volume(places);
  double kept_volume = volume;
  for (Index k = 0; k < index_of(shear_degrees.size()) && k + 1 < places.cols(); ++k) {
    const Index rest = places.cols() - k;
    Shear shear{
        {}, {}, Spectrum::of(scatter_of(places.rightCols(rest))).vectors.rowwise().reverse()};
    for (Index c = 0; c < places.cols(); ++c) (c <= k ? shear.from : shear.to).push_back(c);
    places.rightCols(rest) *= shear.turn;
    const MatrixXd terms = shear.span(places);
    if (places_per_term * terms.cols() > places.rows()) break;
    shear.coefficients = least_squares(terms, places.rightCols(rest - 1));
    shear.apply(places, -1);
    shears_.push_back(std::move(shear));
    const double by_chance =
        static_cast<double>(terms.cols() * rest) / static_cast<double>(places.rows());
    const double before = std::exchange(volume, log_volume(places));
    if (volume < before - least_shrinking - by_chance) {
      kept = shears_.size();
      kept_volume = volume;
    }
  }
  shears_.resize(kept);
  return kept_volume;
}

MatrixXd Straightening::forward(MatrixXd places) const {
  for (const Shear& shear : shears_) {
    places.rightCols(shear.turn.cols()) *= shear.turn;
    shear.apply(places, -1);
  }
  return places;
}

MatrixXd Straightening::back(MatrixXd places) const {
  for (auto shear = shears_.rbegin(); shear != shears_.rend(); ++shear) {
    shear->apply(places, 1);
    places.rightCols(shear->turn.cols()) *= shear->turn.transpose();
  }
  return places;
}

}  // namespace winnow
