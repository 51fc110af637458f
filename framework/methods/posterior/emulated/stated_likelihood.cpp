#include "methods/posterior/emulated/stated_likelihood.hpp"

#include <numeric>

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/likelihood.hpp"

namespace winnow::posterior {
namespace {

double typical_miss(const Target& target, std::vector<double> outputs) {
  outputs.resize(std::min(outputs.size(), tuning::least_runs));
  for (double& output : outputs) output = std::abs(output - target.value);
  std::erase(outputs, 0.0);
  return outputs.empty() ? std::max(std::abs(target.value), 1.0) : quantile_of(outputs, 0.5);
}

/// A Kalman filter for two Markov chains of variance 1, the discrepancy and the outputs' own
/// errors, whose weighted sum is seen with an error of variance 1. It filters several columns
/// alike.
class SeriesFilter {
 public:
  using Both = std::array<double, 2>;

  explicit SeriesFilter(std::size_t columns) : means_(columns) {}

  /// Takes one step with these correlations, and replaces the values with their standardised
  /// surprises. Returns the log of the surprises' sd.
  double whiten(const Both& links, const Both& weights, std::span<double> values) {
    for (std::size_t c = 0; c < 2; ++c)
      variances_.at(c) = 1 + square(links.at(c)) * (variances_.at(c) - 1);
    covariance_ *= links[0] * links[1];
    const Both with_seen{variances_[0] * weights[0] + covariance_ * weights[1],
                         variances_[1] * weights[1] + covariance_ * weights[0]};
    const double variance =
        1 + std::max(0.0, weights[0] * with_seen[0] + weights[1] * with_seen[1]);
    const Both gains{with_seen[0] / variance, with_seen[1] / variance};
    const double whitening = 1 / std::sqrt(variance);
    for (std::size_t column = 0; column < values.size(); ++column) {
      Both& mean = means_[column];
      const double surprise =
          values[column] - weights[0] * links[0] * mean[0] - weights[1] * links[1] * mean[1];
      mean = {links[0] * mean[0] + gains[0] * surprise, links[1] * mean[1] + gains[1] * surprise};
      values[column] = whitening * surprise;
    }
    variances_ = {variances_[0] - gains[0] * with_seen[0], variances_[1] - gains[1] * with_seen[1]};
    covariance_ -= gains[0] * with_seen[1];
    return -std::log(whitening);
  }

 private:
  std::vector<Both> means_;
  Both variances_{1, 1};
  double covariance_ = 0;
};

/// Turns the first of each row into what the other columns, which are factors, leave of it, and
/// appends the factors' likeliest values. Returns the log determinant that the factors add.
double explain_by_factors(const Matrix& rows, std::span<double> residuals) {
  const std::size_t rank = rows.columns() - 1;
  Matrix products(rank, rank);
  const std::span<double> values = residuals.last(rank);
  for (std::size_t a = 0; a < rank; ++a) products(a, a) = 1;
  for (std::size_t j = 0; j < rows.rows(); ++j) {
    const std::span<const double> loadings = rows.row(j).last(rank);
    for (std::size_t a = 0; a < rank; ++a) {
      values[a] += loadings[a] * rows(j, 0);
      for (std::size_t b = 0; b <= a; ++b) products(a, b) += loadings[a] * loadings[b];
    }
  }
  cholesky_in_place(products);
  solve_lower(products, values);
  double log_determinant = 0;
  for (std::size_t a = rank; a-- > 0;) {
    for (std::size_t b = a + 1; b < rank; ++b) values[a] -= products(b, a) * values[b];
    values[a] /= products(a, a);
    log_determinant += 2 * std::log(products(a, a));
  }
  for (std::size_t j = 0; j < rows.rows(); ++j)
    residuals[j] =
        rows(j, 0) - std::inner_product(values.begin(), values.end(), rows.row(j).begin() + 1, 0.0);
  return log_determinant;
}

}  // namespace

std::vector<double> Misfits::energies() const {
  std::vector<double> all(size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = energy(i);
  return all;
}

/// A target's residual, and how far it moves with one sd of the prediction and of the discrepancy.
struct StatedLikelihood::Term {
  double residual = 0, error = 0, discrepancy = 0;
  /// If set, the residual allows for both already, and is independent of the others.
  bool apart = false;
  /// The log of the slope at the observation, over the slope that `error` was found with.
  double steepening = 0;
};

StatedLikelihood::StatedLikelihood(std::vector<Target> targets, const ObservationModel& model,
                                   const Runs& runs, bool deterministic)
    : targets_(std::move(targets)) {
  constexpr double sliver = 0.01;
  const Sites sites(runs.inputs);
  chain_ = model.discrepancy_chain(targets_, runs);
  for (std::size_t j = 0; j < targets_.size(); ++j) {
    Target& target = targets_[j];
    if (model.is_exact(target)) {
      // Noise gives the posterior a width of its own, to which this must add nothing.
      const bool noise_free = deterministic || agreement_is_telling(sites, runs.outputs, j);
      target.sd = (noise_free ? tuning::exact_target_share : square(tuning::exact_target_share)) *
                  typical_miss(target, runs.outputs.column(j));
    }
    // Residuals are measured in the observation's own sd, so it needs one beside a discrepancy too.
    const double discrepancy_sd = model.discrepancy_sd(target);
    if (target.sd == 0 && target.side == Target::both) target.sd = sliver * discrepancy_sd;
    own_shares_.push_back(target.sd / std::hypot(target.sd, discrepancy_sd, 1e-150));
    needs_points_ |= !target.by_input.empty();
    const bool is_fixed = target.side == Target::both && target.by_input.empty();
    best_logs_.push_back(is_fixed ? log_likelihood(target, target.value, 0, {}) : 0);
  }
}

std::vector<std::size_t> StatedLikelihood::order() const {
  std::vector<std::size_t> targets;
  std::ranges::transform(chain_, std::back_inserter(targets), &DiscrepancyStep::target);
  return targets;
}

double StatedLikelihood::log_constant() const {
  double sum = needs_points_ ? 0 : sum_of(best_logs_);
  for (const Target& target : targets_) sum += log_likelihood_constant(target);
  return sum;
}

double StatedLikelihood::best_log_likelihood(std::size_t target,
                                             std::span<const double> point) const {
  const Target& stated = targets_[target];
  return stated.by_input.empty() || stated.side != Target::both
             ? best_logs_[target]
             : log_likelihood(stated, stated.value, 0, point);
}

double StatedLikelihood::residual(std::size_t target, double output,
                                  std::span<const double> point) const {
  const Target& stated = targets_[target];
  if (stated.side == Target::both && !stated.lopsided) return (output - stated.value) / stated.sd;
  const double loss = best_log_likelihood(target, point) - log_likelihood(stated, output, 0, point);
  const double size = std::sqrt(2 * std::max(loss, 0.0));
  return stated.side == Target::both ? std::copysign(size, output - stated.value) : size;
}

double StatedLikelihood::miss(std::size_t target, double output,
                              std::span<const double> point) const {
  return own_shares_[target] * residual(target, output, point);
}

StatedLikelihood::Term StatedLikelihood::term_of(const DiscrepancyStep& step, double mean,
                                                 double sd, const Scale& scale,
                                                 std::span<const double> point) const {
  const Target& target = targets_[step.target];
  const double output = scale.back(mean);
  if (target.side != Target::both || !scale.holds(target.value)) {
    const double own_sd = sd * scale.slope(output);
    const double loss = best_log_likelihood(step.target, point) -
                        log_likelihood(target, output, square(own_sd) + square(step.sd), point);
    const double size = std::sqrt(2 * std::max(loss, 0.0));
    // The emulator's error matters only within a few sds of a bound.
    const double width = std::sqrt(target.variance(output, point) + square(step.sd)) +
                         tuning::exact_target_share * std::abs(target.value) + 1e-150;
    const double gap = std::max(0.0, std::abs(output - target.value) - 3 * (own_sd + width));
    return {size, gap > 0 && size < 1 ? 0 : own_sd / width, 0, true};
  }
  const double own = residual(step.target, output, point);
  // The slope is taken all the way to the observation, so that a wide prediction far from it is
  // judged on its own scale. Nearer than one sd, it is taken over that sd.
  const auto reach = [&](double from, double observed, double spread, const Scale& on) {
    if (spread == 0) return 0.0;
    const double gap = from - observed;
    if (std::abs(gap) >= spread) return std::abs(own / gap) * spread;
    return std::abs(residual(step.target, on.back(observed + std::copysign(spread, gap)), point));
  };
  Term term{own, reach(mean, scale.forward(target.value), sd, scale),
            reach(output, target.value, step.sd, {})};
  if (term.error == 0 || (scale.kind == Scale::identity && !target.lopsided)) return term;
  const double above = std::sqrt(target.variance(HUGE_VAL, point));
  const double below = std::sqrt(target.variance(-HUGE_VAL, point));
  const double high = target.value + (scale.holds(target.value + above) ? above : 0);
  const double low = target.value - (scale.holds(target.value - below) ? below : 0);
  const double sds = (high > target.value ? 1 : 0) + (low < target.value ? 1 : 0);
  if (sds > 0)
    term.steepening = std::log(sds * sd / (scale.forward(high) - scale.forward(low)) / term.error);
  return term;
}

Misfits StatedLikelihood::of_outputs(const Matrix& outputs, const Matrix& points) const {
  Prediction exact;
  exact.mean = outputs;
  exact.variance = exact.noise = Matrix(outputs.rows(), targets_.size());
  return of_predictions(exact, std::vector<Scale>(targets_.size()), {}, points);
}

Misfits StatedLikelihood::of_predictions(const Prediction& prediction,
                                         std::span<const Scale> scales,
                                         const ErrorCorrelations& correlations,
                                         const Matrix& points) const {
  const auto& [factors, links] = correlations;
  constexpr double least_unshared = 1e-6;
  const std::size_t rank = factors.rows();
  std::vector<double> unshared(targets_.size(), 1);
  for (std::size_t j = 0; j < unshared.size() && rank > 0; ++j)
    unshared[j] = std::sqrt(std::max(1 - squared_length(factors.column(j)), least_unshared));
  Misfits misfits(prediction.mean.rows(), targets_.size() + rank);
  Matrix rows(targets_.size(), 1 + rank);

  for (std::size_t i = 0; i < misfits.size(); ++i) {
    const auto point =
        needs_points_ ? points.row(std::min(i, points.rows() - 1)) : std::span<const double>();
    double rest = 0;
    double unsure = 0;
    SeriesFilter filter(1 + rank);
    for (const DiscrepancyStep& step : chain_) {
      const std::size_t j = step.target;
      const double code = prediction.variance(i, j);
      const double total = code + prediction.noise(i, j);
      const Term term = term_of(step, prediction.mean(i, j), std::sqrt(total), scales[j], point);
      const double code_part = total > 0 ? square(term.error) * code / total : 0;
      unsure += code_part / (1 + square(term.discrepancy) + square(term.error) - code_part);
      const double error = term.apart ? 0 : term.error;
      rows(j, 0) = term.residual;
      for (std::size_t a = 0; a < rank; ++a) rows(j, 1 + a) = error * factors(a, j);
      // Where the prediction's spread rules, the likelihood is its density at the observation.
      rest += term.steepening * square(error) / (1 + square(error) + square(term.discrepancy));
      rest += filter.whiten({step.correlation, links.empty() ? 0 : links[j]},
                            {term.discrepancy, unshared[j] * error}, rows.row(j));
      if (needs_points_) rest -= best_log_likelihood(j, point);
    }
    rest += explain_by_factors(rows, misfits.residuals.row(i)) / 2;
    misfits.uncertainty[i] = std::sqrt(unsure);
    if (std::isfinite(rest + misfits.deviance(i))) {
      misfits.rest[i] = rest;
    } else {
      std::ranges::fill(misfits.residuals.row(i), 0);
    }
  }
  return misfits;
}

}  // namespace winnow::posterior
