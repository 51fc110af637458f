#include "methods/posterior/emulated/straightening.hpp"

#include <array>

#include "numerics/algebra/decompositions.hpp"

namespace winnow::posterior {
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
        (2 * (places.col(k).array() - lowest[k]) / (highest[k] - lowest[k] + 1e-300) - 1)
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

void Straightening::Shear::apply(MatrixXd& places, double sign) const {
  places.rightCols(coefficients.cols()) += sign * terms(places) * coefficients;
}

Straightening::Straightening(MatrixXd places) {
  std::size_t kept = 0;
  double volume = log_volume(places);
  for (Index k = 0; k < index_of(shear_degrees.size()) && k + 1 < places.cols(); ++k) {
    const Index rest = places.cols() - k;
    Shear shear;
    shear.turn = Spectrum::of(scatter_of(places.rightCols(rest))).vectors.rowwise().reverse();
    places.rightCols(rest) *= shear.turn;
    shear.lowest = places.leftCols(k + 1).colwise().minCoeff();
    shear.highest = places.leftCols(k + 1).colwise().maxCoeff();
    const MatrixXd terms = shear.terms(places);
    if (places_per_term * terms.cols() > places.rows()) break;
    shear.coefficients =
        symmetric_solve(terms.transpose() * terms, terms.transpose() * places.rightCols(rest - 1));
    shear.apply(places, -1);
    shears_.push_back(std::move(shear));
    const double by_chance =
        static_cast<double>(terms.cols() * rest) / static_cast<double>(places.rows());
    const double before = std::exchange(volume, log_volume(places));
    if (volume < before - least_shrinking - by_chance) kept = shears_.size();
  }
  shears_.resize(kept);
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

}  // namespace winnow::posterior
