#include "likelihood.hpp"

#include <cmath>
#include <limits>
#include <numbers>

#include "loss_slopes.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {
namespace {

/// The standard deviations of weak normal priors, which keep a search on few points finite.
constexpr double bend_sd = 1.5;
constexpr double slant_sd = 6;
constexpr double log_variance_sd = 4;
/// A search ends once a step gains less than this. Among many points steps are costly, and a unit
/// of the log-likelihood no longer shows in the predictions.
constexpr double fine_tolerance = 0.1, rough_tolerance = 1;

/// The priors and the replicates' term. Their slopes are in the order of LossSlopes.
double loss_without_sites(const Observations& data, const Hyperparameters& hyper,
                          std::size_t points, LossSlopes& slopes) {
  const Index inputs = index_of(hyper.active.size());
  const Index variance_at = index_of(hyper.shape_size());
  const Index noise_at = variance_at + 2;
  slopes = {VectorXd::Zero(noise_at + 1), MatrixXd::Zero(noise_at + 1, noise_at + 1)};
  const auto normal_prior = [&](Index at, double value, double sd) {
    slopes.gradient[at] = value / square(sd);
    slopes.information(at, at) = 1 / square(sd);
    return square(value / sd) / 2;
  };
  double loss = normal_prior(variance_at, hyper.log_variance, log_variance_sd);
  Index at = inputs;
  for (const double bend : hyper.bends) loss += normal_prior(at++, bend, bend_sd);
  for (const double part : hyper.slant) loss += normal_prior(at++, part, slant_sd);

  const double replicate_fit = data.replicate_squares * std::exp(-hyper.log_noise);
  loss += (data.replicate_degrees * hyper.log_noise + replicate_fit) / 2;
  slopes.gradient[noise_at] = (data.replicate_degrees - replicate_fit) / 2;
  slopes.information(noise_at, noise_at) = replicate_fit / 2;
  if (inputs == 0) return loss;

  constexpr double power = 0.2;
  const auto dimension = static_cast<double>(inputs);
  const double rate =
      (power + dimension) * std::pow(static_cast<double>(points), -2 / dimension) / 4;
  const VectorXd rates = to_eigen(hyper.log_rates).array().exp();
  slopes.gradient.head(inputs) = (rate - power / rates.sum()) * rates;
  slopes.information.diagonal().head(inputs) = rate * rates;
  return loss + rate * rates.sum() - power * std::log(rates.sum());
}

Hyperparameters filled_like(Hyperparameters shape, double rates, double bends, double slant,
                            double variance, double nugget, double noise) {
  shape.log_rates.assign(shape.log_rates.size(), rates);
  shape.bends.assign(shape.bends.size(), bends);
  shape.slant.assign(shape.slant.size(), slant);
  shape.log_variance = variance;
  shape.log_nugget = nugget;
  shape.log_noise = noise;
  return shape;
}

}  // namespace

struct Likelihood::Workspace {
  Conditioned state;  ///< of the last block
  LossSlopes slopes;  ///< of all but the last block
};

Likelihood::Likelihood(const Observations& data, Freedom freedom, std::size_t most_whole)
    : data_(data), freedom_(freedom), workspace_(std::make_unique<Workspace>()) {
  if (data.size() <= most_whole) return;
  constexpr std::size_t most_blocks = 8;  // bounds the cost of tuning a large design
  const std::size_t block_size = 3 * most_whole / 5;
  const std::size_t count = (data.size() + block_size - 1) / block_size;
  std::vector<std::size_t> order = first_indices(data.size());
  Random(data.size()).shuffle(order);
  const std::size_t size = data.size() / count;
  for (std::size_t block = 0; block < std::min(count, most_blocks); ++block) {
    blocks_.push_back(data.select(std::span(order).subspan(block * size, size)));
  }
}

Likelihood::~Likelihood() = default;

std::span<const Observations> Likelihood::blocks() const {
  return blocks_.empty() ? std::span(&data_, 1) : blocks_;
}

double Likelihood::loss(const Hyperparameters& hyper, bool with_slopes) {
  auto& [state, slopes] = *workspace_;
  double value = loss_without_sites(data_, hyper, blocks()[0].size(), slopes);
  for (const Observations& block : blocks()) {
    if (!state.compute(block, hyper, with_slopes)) return std::numeric_limits<double>::infinity();
    value += state.factor.diagonal().array().log().sum() +
             state.basis_factor.diagonal().array().log().sum() +
             state.white_residual.squaredNorm() / 2;
    if (with_slopes && &block != &blocks().back()) slopes += loss_slopes(block, hyper, state);
  }
  return value;
}

Slopes Likelihood::slopes(const Hyperparameters& hyper) {
  auto& [state, slopes] = *workspace_;
  slopes += loss_slopes(blocks().back(), hyper, state);
  const std::size_t always_free = slopes.gradient.size() - 2;
  std::vector<std::size_t> free = first_indices(always_free);
  if (freedom_.nugget) free.push_back(always_free);
  if (freedom_.noise) free.push_back(always_free + 1);
  return {to_vector(slopes.gradient(free)), to_table(slopes.information(free, free))};
}

std::vector<double> Likelihood::pack(const Hyperparameters& hyper) const {
  std::vector<double> packed = hyper.log_rates;
  packed.insert(packed.end(), hyper.bends.begin(), hyper.bends.end());
  packed.insert(packed.end(), hyper.slant.begin(), hyper.slant.end());
  packed.push_back(hyper.log_variance);
  if (freedom_.nugget) packed.push_back(hyper.log_nugget);
  if (freedom_.noise) packed.push_back(hyper.log_noise);
  return packed;
}

void Likelihood::unpack(std::span<const double> packed, Hyperparameters& hyper) const {
  auto next = packed.begin();
  for (double& log_rate : hyper.log_rates) log_rate = *next++;
  for (double& bend : hyper.bends) bend = *next++;
  for (double& part : hyper.slant) part = *next++;
  hyper.log_variance = *next++;
  if (freedom_.nugget) hyper.log_nugget = *next++;
  if (freedom_.noise) hyper.log_noise = *next;
}

double Likelihood::optimise(Hyperparameters& hyper, int most_steps, const Host& host,
                            double to_beat) {
  const auto lower =
      pack(filled_like(hyper, -9, -6, -100, -14, Hyperparameters::least_log_nugget, -23));
  const auto upper = pack(filled_like(hyper, 6, 6, 100, 12, 6, 6));
  const CurvedObjective objective{[&](std::span<const double> packed) {
                                    host.throw_if_cancelled();
                                    unpack(packed, hyper);
                                    return loss(hyper, true);
                                  },
                                  [&] { return slopes(hyper); }};
  const double tolerance = data_.size() > many_points ? rough_tolerance : fine_tolerance;
  const auto search = [&] {
    return minimise_curved(objective, pack(hyper), lower, upper, most_steps, tolerance, to_beat);
  };
  Minimum best = search();
  // A start that is singular gives the search no slope to follow.
  for (int tries = 0; tries < 12 && !std::isfinite(best.value); ++tries) {
    hyper.log_nugget += std::numbers::ln10;
    best = search();
  }
  unpack(best.x, hyper);
  return best.value;
}

Hyperparameters with_best_variance(const Observations& data, Hyperparameters hyper) {
  if (Conditioned state; state.compute(data, hyper)) {
    const auto degrees = static_cast<double>(state.white_basis.rows() - state.white_basis.cols());
    hyper.log_variance += std::log(state.white_residual.squaredNorm() / degrees);
  }
  return hyper;
}

}  // namespace winnow::gp
