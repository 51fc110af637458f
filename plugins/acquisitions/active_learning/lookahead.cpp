#include "lookahead.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::learning {
namespace {

/// The most outputs that are tracked. Those furthest from their thresholds are chosen.
constexpr std::size_t most_outputs = 8;
/// An emulator is good on the whole once its mean variance is at most this share of the output's
/// variance.
constexpr double settled_share = 0.01;
/// The number of covariance rows that one parallel task updates.
constexpr std::size_t rows_per_task = 64;

/// The covariance assumed for an emulator that gives none: a correlation that fades over the
/// spacing of the sites.
Matrix assumed_covariance(const Matrix& points, const std::vector<double>& variances,
                          std::size_t sites) {
  const auto dimension = static_cast<double>(points.columns());
  const double spacing_squared =
      dimension / 6 * std::pow(static_cast<double>(sites), -2 / dimension);
  Matrix result(points.rows(), points.rows());
  for (std::size_t a = 0; a < points.rows(); ++a) {
    for (std::size_t b = 0; b < points.rows(); ++b) {
      const double distance = squared_distance(points.row(a), points.row(b));
      result(a, b) = std::sqrt(variances[a] * variances[b]) *
                     std::exp(-std::min(distance / spacing_squared, 100.0));
    }
  }
  return result;
}

}  // namespace

Lookahead::Lookahead(const Situation& situation, const Matrix& candidates, std::size_t typical)
    : host_(situation.host), typical_(typical) {
  const Doubt doubt = situation.doubt(candidates);
  const std::size_t count = candidates.rows();
  std::vector<double> ease(situation.question.outputs());
  for (std::size_t j = 0; j < ease.size(); ++j) {
    for (std::size_t i = 0; i < count; ++i) ease[j] = std::min(ease[j], -doubt.se(i, j));
  }
  std::vector<std::size_t> hardest = order_of(ease);
  std::erase_if(hardest, [&](std::size_t j) { return ease[j] == 0; });
  outputs_.resize(std::min(hardest.size(), most_outputs));
  host_.parallel_for(outputs_.size(), [&](std::size_t rank) {
    const std::size_t j = hardest[rank];
    auto& [covariance, noise, spread] = outputs_[rank];
    std::optional<Matrix> own = situation.question.covariance(j, candidates);
    covariance = own ? std::move(*own)
                     : assumed_covariance(candidates, doubt.prediction.variance.column(j),
                                          situation.sites.rows());
    const std::vector<double> gain = doubt.gain.column(j);
    std::vector<double> means;
    for (std::size_t a = 0; a < typical; ++a) {
      if (gain[a] > 0)
        means.push_back(situation.question.scale(j).back(doubt.prediction.mean(a, j)));
    }
    spread = variance_of(means) / square(situation.question.se_threshold(j));
    for (std::size_t a = 0; a < count; ++a) {
      noise.push_back(
          doubt.prediction.noise(a, j) > 0 ? square(gain[a]) * doubt.prediction.noise(a, j) : 0);
      for (std::size_t b = 0; b < count; ++b)
        covariance(a, b) = gain[a] * gain[b] > 0 ? covariance(a, b) * gain[a] * gain[b] : 0;
    }
  });
}

double Lookahead::variance(std::size_t candidate) const {
  double largest = 0;
  for (const OutputLookahead& output : outputs_)
    largest = std::max(largest, output.covariance(candidate, candidate));
  return largest;
}

bool Lookahead::noisy(std::size_t candidate) const {
  return std::ranges::any_of(
      outputs_, [&](const OutputLookahead& output) { return output.noise[candidate] > 0; });
}

bool Lookahead::is_good_on_the_whole() const {
  return std::ranges::any_of(outputs_, [&](const OutputLookahead& output) {
    double sum = 0;
    for (std::size_t i = 0; i < typical_; ++i) sum += output.covariance(i, i);
    return sum <= settled_share * output.spread * static_cast<double>(typical_);
  });
}

std::vector<double> Lookahead::integrated_gains(double emphasis, std::size_t summed) const {
  const std::size_t count = outputs_.empty() ? 0 : outputs_[0].noise.size();
  double largest = 1e-300;
  for (std::size_t i = 0; i < count; ++i) largest = std::max(largest, variance(i));
  std::vector<double> gains(count);
  for (const OutputLookahead& output : outputs_) {
    const Matrix& covariance = output.covariance;
    std::vector<double> sums(count);
    for (std::size_t x = 0; x < summed; ++x) {
      const double weight = std::pow(std::max(covariance(x, x), 0.0) / largest, emphasis);
      for (std::size_t c = 0; c < count; ++c) sums[c] += weight * square(covariance(x, c));
    }
    // The last term keeps rounding errors from inflating the gain at a point that is already known.
    for (std::size_t c = 0; c < count; ++c)
      gains[c] += sums[c] / (std::max(covariance(c, c), 0.0) + output.noise[c] + 1e-4 * largest);
  }
  return gains;
}

void Lookahead::add_run(std::size_t candidate) {
  for (OutputLookahead& output : outputs_) {
    Matrix& covariance = output.covariance;
    const std::vector<double> link = covariance.column(candidate);
    // A Gaussian process of a smooth output is nearly singular, so the pivot is kept from 0.
    double pivot = std::max(link[candidate], 0.0) * (1 + 1e-6) + output.noise[candidate];
    for (std::size_t a = 0; a < link.size(); ++a) {
      if (covariance(a, a) > 0) pivot = std::max(pivot, square(link[a]) / covariance(a, a));
    }
    if (!(pivot > 0)) continue;
    host_.parallel_blocks(link.size(), rows_per_task, [&](std::size_t first, std::size_t count) {
      for (std::size_t a = first; a < first + count; ++a) {
        const double share = link[a] / pivot;
        for (std::size_t b = 0; b < link.size(); ++b) covariance(a, b) -= share * link[b];
      }
    });
  }
}

}  // namespace winnow::learning
