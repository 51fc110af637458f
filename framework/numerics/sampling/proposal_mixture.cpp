#include "numerics/sampling/proposal_mixture.hpp"

#include <boost/random/normal_distribution.hpp>
#include <numbers>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

constexpr std::array copy_widths{1.0, 1.5, 3.0}, copy_weights{0.87, 0.1, 0.03};

const double log_root_two_pi = std::log(2 * std::numbers::pi) / 2;

MatrixXd covariance_factor(const MatrixXd& places) {
  const MatrixXd centred = places.rowwise() - places.colwise().mean();
  MatrixXd covariance = centred.transpose() * centred / static_cast<double>(places.rows());
  covariance.diagonal().array() += 1e-20;
  return Cholesky(std::move(covariance)).lower;
}

/// Minus the log density of an average place under a normal of `places` that has this weight.
double piece_entropy(const MatrixXd& places, double weight) {
  return covariance_factor(places).diagonal().array().log().sum() - std::log(weight);
}

/// The rows in the order of their values, and the number before the cut that separates them best.
std::pair<std::vector<std::size_t>, Index> best_cut(const VectorXd& values, Index least) {
  const std::vector<std::size_t> order = order_of(to_vector(values));
  const Index count = values.size();
  const double mean = values.mean();
  double sum = 0;
  double best = -1;
  Index cut = least;
  for (Index before = 1; before <= count - least; ++before) {
    sum += values[index_of(order[before - 1])] - mean;
    const double between = square(sum) / static_cast<double>(before * (count - before));
    if (before >= least && between > std::exchange(best, std::max(best, between))) cut = before;
  }
  return {order, cut};
}

struct Halving {
  std::array<MatrixXd, 2> halves;
  double entropy = 0;

  static Halving across(const MatrixXd& places, Index axis, Index least) {
    const auto [order, cut] = best_cut(places.col(axis), least);
    const auto count = static_cast<double>(places.rows());
    const MatrixXd sorted = places(order, Eigen::indexing::all);
    // Its entropy starts at Akaike's price for the parameters of one more normal.
    Halving halving{{sorted.topRows(cut), sorted.bottomRows(places.rows() - cut)},
                    static_cast<double>(places.cols() * (places.cols() + 3)) / 2 / count};
    for (const MatrixXd& half : halving.halves) {
      const double share = static_cast<double>(half.rows()) / count;
      halving.entropy += share * piece_entropy(half, share);
    }
    return halving;
  }
};

ArrayXd log_sums(const Eigen::ArrayXXd& terms) {
  const Eigen::Array<double, 1, Eigen::Dynamic> largest = terms.colwise().maxCoeff();
  return largest + (terms.rowwise() - largest).max(-60).exp().colwise().sum().log();
}

std::size_t pick(const ArrayXd& weights, Random& random) {
  double left = random.uniform() * weights.sum();
  Index chosen = 0;
  for (; chosen + 1 < weights.size() && left > weights[chosen]; ++chosen) left -= weights[chosen];
  return chosen;
}

}  // namespace

double log_standard_normal(std::span<const double> place) {
  return -squared_length(place) / 2 - static_cast<double>(place.size()) * log_root_two_pi;
}

void ProposalMixture::add(VectorXd mean, MatrixXd whitener, MatrixXd colourer, double weight) {
  const double log_height = std::log(weight) + whitener.diagonal().array().log().sum() -
                            static_cast<double>(mean.size()) * log_root_two_pi;
  normals_.push_back(
      {std::move(mean), std::move(whitener), std::move(colourer), weight, log_height});
}

void ProposalMixture::add_normal(std::span<const double> mean, MatrixXd precision, double weight) {
  const MatrixXd factor = Cholesky(std::move(precision)).lower;
  MatrixXd inverse = factor;
  invert_lower(inverse);
  add(to_eigen(mean), factor.transpose(), inverse.transpose(), weight);
}

ProposalMixture ProposalMixture::along(const Matrix& places, Random& random, const Host& host) {
  ProposalMixture mixture;
  if (places.rows() <= 2 * (places.columns() + 2)) return mixture;
  mixture.straightening_ = Straightening(to_eigen(places), host);
  mixture.add_halves(mixture.straightening_.forward(to_eigen(places)), 1, random, host);
  return mixture;
}

void ProposalMixture::add_halves(const MatrixXd& places, double weight, Random& random,
                                 const Host& host) {
  constexpr std::size_t most_axes_tried = 6;
  // Halving a normal loses 0.19 of log density. A smaller loss may pay off at the next cut.
  constexpr double tolerated_loss = 0.1;
  // A piece that is halved keeps this share of its weight, to bridge the gaps between its parts.
  constexpr double kept_share = 0.08;
  const Index inputs = places.cols();
  const Index count = places.rows();
  const Index least = 4 * (inputs + 2);
  const std::size_t axes = places.cols();
  const std::vector<std::size_t> tried =
      draw_indices(axes, count < 2 * least ? 0 : std::min(axes, most_axes_tried), random);
  std::vector<Halving> halvings(tried.size());
  host.parallel_for(tried.size(), [&](std::size_t k) {
    halvings[k] = Halving::across(places, index_of(tried[k]), least);
  });
  halvings.push_back({{}, piece_entropy(places, 1) + tolerated_loss});
  const auto& halves = std::ranges::min_element(halvings, {}, &Halving::entropy)->halves;
  const bool is_halved = halves[0].rows() > 0;
  // A covariance from few places is too small in some direction.
  const double widening =
      std::sqrt(1 + static_cast<double>(inputs + 4) / static_cast<double>(count) +
                0.3 / static_cast<double>(inputs));
  const MatrixXd colourer = widening * covariance_factor(places);
  MatrixXd whitener = colourer;
  invert_lower(whitener);
  add(places.colwise().mean(), std::move(whitener), colourer,
      is_halved ? kept_share * weight : weight);
  for (const MatrixXd& half : halves) {
    if (is_halved)
      add_halves(
          half,
          (1 - kept_share) * weight * static_cast<double>(half.rows()) / static_cast<double>(count),
          random, host);
  }
}

Eigen::ArrayXXd ProposalMixture::log_terms(const MatrixXd& straightened) const {
  const MatrixXd columns = straightened.transpose();
  Eigen::ArrayXXd terms(columns.cols(), index_of(normals_.size() * copy_widths.size()));
  Index next = 0;
  for (const Piece& normal : normals_) {
    const ArrayXd distances =
        (normal.whitener * (columns.colwise() - normal.mean)).colwise().squaredNorm();
    for (std::size_t copy = 0; copy < copy_widths.size(); ++copy) {
      const double width = copy_widths.at(copy);
      terms.col(next++) = normal.log_height + std::log(copy_weights.at(copy)) -
                          static_cast<double>(columns.rows()) * std::log(width) -
                          distances / (2 * square(width));
    }
  }
  return terms.transpose();
}

std::vector<double> ProposalMixture::log_densities(const Matrix& places) const {
  return places.empty() ? std::vector<double>()
                        : to_vector(log_sums(log_terms(straightening_.forward(to_eigen(places)))));
}

std::vector<double> ProposalMixture::move(Matrix& places, double step, Random& random) const {
  MatrixXd straight = straightening_.forward(to_eigen(places));
  const Eigen::ArrayXXd terms = log_terms(straight);
  const ArrayXd before = log_sums(terms);
  ArrayXd weights(terms.rows());
  for (std::size_t c = 0; c < normals_.size() * copy_widths.size(); ++c)
    weights[index_of(c)] =
        normals_[c / copy_widths.size()].weight * copy_weights.at(c % copy_widths.size());
  boost::random::normal_distribution<double> standard;
  VectorXd fresh(index_of(places.columns()));
  for (Index i = 0; i < before.size(); ++i) {
    if (step < 1) weights = (terms.col(i) - before[i]).max(-60).exp();
    const std::size_t chosen = pick(weights, random);
    const Piece& normal = normals_[chosen / copy_widths.size()];
    for (double& value : fresh)
      value = copy_widths.at(chosen % copy_widths.size()) * standard(random);
    straight.row(i) =
        (normal.mean + std::sqrt(1 - square(step)) * (straight.row(i).transpose() - normal.mean) +
         step * (normal.colourer * fresh))
            .eval();
  }
  places = to_table(straightening_.back(straight));
  return to_vector(before);
}

}  // namespace winnow
