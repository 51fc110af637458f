#include "methods/history_matching/check/verification.hpp"

#include <algorithm>
#include <cmath>

#include "methods/history_matching/trimming/forecast.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// How one target's emulator fares on the fresh runs.
class FreshErrors {
 public:
  FreshErrors(const std::vector<Replicates>& sites, const ImplausibilityTable& predicted,
              std::size_t target)
      : sites_(sites) {
    for (std::size_t i = 0; i < sites.size(); ++i) terms_.push_back(predicted.row(i)[target]);
    scale_noise();
    double best = HUGE_VAL;
    // Try factors from a quarter of the claimed variance up to one that makes the emulator useless.
    for (int power = -2; power <= 24; ++power) {
      const double factor = std::ldexp(1, power);
      const auto [bias, loss] = fit_bias(factor);
      // Factors below 1 are penalised, so that a few runs cannot make the emulator more confident.
      if (loss + (power < 0 ? 2 : 0) < best)
        std::tie(best, factor_, bias_) = std::tuple(loss + (power < 0 ? 2 : 0), factor, bias);
    }
  }

  /// The terms at point i, updated by its fresh runs. `emulator` is the variance of the new mean.
  ImplausibilityTerms updated(std::size_t i) const {
    const Replicates& site = sites_[i];
    ImplausibilityTerms one = terms_[i];
    const double prior = error_variance(i, factor_);
    one.mean += bias_;
    one.emulator = prior;
    one.noise = noise_at(i);
    if (site.count == 0) return one;
    const double own = one.noise / site.count;
    const bool alone =
        !(square(site.mean - one.mean) <= square(tuning::surprising_sds) * (prior + own));
    const double weight = alone ? 1 : prior / (prior + own + 1e-300);
    one.mean = alone ? site.mean : std::lerp(one.mean, site.mean, weight);
    one.emulator = weight * own;
    one.noise = (tuning::point_prior_degrees * one.noise + (site.count - 1) * site.variance) /
                (tuning::point_prior_degrees + site.count - 1);
    return one;
  }

 private:
  void scale_noise() {
    double ratios = tuning::check_prior_degrees;
    double known = tuning::check_prior_degrees;
    double degrees = 0;
    for (std::size_t i = 0; i < sites_.size(); ++i) {
      const double own = std::max(0.0, sites_[i].count - 1);
      pooled_noise_ += own * sites_[i].variance;
      degrees += own;
      if (!(terms_[i].noise > 0)) continue;
      ratios += own * std::min(sites_[i].variance / terms_[i].noise, tuning::largest_noise_ratio);
      known += own;
    }
    pooled_noise_ /= std::max(degrees, 1.0);
    noise_factor_ = ratios / known;
  }

  double noise_at(std::size_t i) const {
    return terms_[i].noise > 0 ? noise_factor_ * terms_[i].noise : pooled_noise_;
  }

  /// The scaled error variance. A floor lets an emulator that claims no error still have some.
  double error_variance(std::size_t i, double factor) const {
    return factor * (terms_[i].emulator + tuning::harmless_variance_share * terms_[i].tolerance());
  }

  /// The common bias, shrunk as far as chance explains it, and twice the negative log-likelihood.
  std::pair<double, double> fit_bias(double factor) const {
    double precision = 0;
    double sum = 0;
    double loss = 0;
    for (std::size_t i = 0; i < sites_.size(); ++i) {
      if (sites_[i].count == 0 || std::isnan(terms_[i].mean)) continue;
      const double variance = error_variance(i, factor) + noise_at(i) / sites_[i].count + 1e-300;
      const double error = sites_[i].mean - terms_[i].mean;
      precision += 1 / variance;
      sum += error / variance;
      loss += square(error) / variance + std::log(variance);
    }
    const double evidence = precision > 0 ? square(sum) / precision : 0;
    if (!(evidence > 1)) return {0, loss};
    return {(1 - 1 / evidence) * sum / precision, loss - evidence + 1 + std::log(evidence)};
  }

  const std::vector<Replicates>& sites_;
  std::vector<ImplausibilityTerms> terms_;
  double noise_factor_ = 1, pooled_noise_ = 0, factor_ = 1, bias_ = 0;
};

}  // namespace

ReplicateSummary observe_points(const Stage& stage, const Problem& problem,
                                const std::optional<ModeSplit>& modes) {
  Runs runs{Matrix(0, 1), Matrix(0, problem.targets.size())};
  std::vector<double> outputs(problem.targets.size());
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status == RunStatus::missing) continue;
    for (std::size_t j = 0; j < outputs.size(); ++j)
      outputs[j] = stage.outputs(i, problem.targets[j].column);
    if (modes && !modes->holds(outputs)) std::ranges::fill(outputs, std::nan(""));
    runs.inputs.add_row(std::array{static_cast<double>(stage.runs[i].point)});
    runs.outputs.add_row(outputs);
  }
  ReplicateSummary observed = ReplicateSummary::of(runs, outputs.size());
  const std::vector<double> numbers = observed.points.column(0);
  observed.points = problem.space.unit_points_of(stage.inputs)
                        .select(std::vector<std::size_t>(numbers.begin(), numbers.end()));
  return observed;
}

FoundMatches measure_matches(const ReplicateSummary& observed, const std::vector<Target>& targets,
                             const MatchingSettings& settings) {
  const std::vector<double> none(targets.size());
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < none.size(); ++j) {
    discrepancies.push_back(
        settings.discrepancy.variance(targets[j], observed.variance_of_means(j, false)));
  }
  const auto points = static_cast<double>(observed.points.rows());
  const double limit = match_limit(targets);
  const auto count_matches = [&](const std::vector<double>& allowed) {
    double matches = 0;
    for (std::size_t i = 0; i < observed.points.rows(); ++i) {
      matches += observed.implausibility(i, targets, allowed) <= limit ? 1 : 0;
    }
    return matches;
  };
  ByName<std::size_t> misses;
  for (std::size_t j = 0; j < none.size(); ++j) {
    const Target& target = targets[j];
    std::size_t& count = misses.emplace_back(target.name, 0).second;
    for (std::size_t i = 0; i < observed.points.rows(); ++i) {
      const Replicates& site = observed.targets[j][i];
      const double variance =
          target.variance(site.mean, observed.points.row(i)) + discrepancies[j] + site.variance;
      count += site.count == 0 || implausibility(target.miss(site.mean), variance) > limit ? 1 : 0;
    }
  }
  const double matches = count_matches(discrepancies);
  const auto [low, high] = proportion_interval(matches, points);
  return {matches / points,
          {{low, high}, count_matches(none) / points, observed.points.rows(), misses}};
}

FoundMatches estimate_matches(const ReplicateSummary& observed, const MatchingSettings& settings,
                              bool has_modes, const ImplausibilityTest& test, const Host& host,
                              Random& random) {
  ImplausibilityTable table = test.terms_at(observed.points, host);
  ByName<std::size_t> misses;
  for (std::size_t j = 0; j < table.targets; ++j) {
    const Target& target = test.targets[j];
    const FreshErrors errors(observed.targets[j], table, j);
    std::size_t& missed = misses.emplace_back(target.name, 0).second;
    for (std::size_t i = 0; i < table.rows(); ++i) {
      ImplausibilityTerms& one = table.values[i * table.targets + j] = errors.updated(i);
      // A point with no value cannot match, unless its few runs may all be in the other mode.
      if (observed.targets[j][i].count == 0 && !has_modes) one.mean = std::nan("");
      one.observation = target.variance(one.mean, observed.points.row(i));
      one.emulator /= tuning::fresh_error_factor;  // the forecast widens it again
      missed += implausibility(target.miss(one.mean), one.tolerance()) <= test.limit ? 0 : 1;
    }
  }
  MatchingSettings as_defined = settings;
  as_defined.verification_replicates = tuning::papers_replicates;
  Random same = random;
  const double rate = forecast_match_rate(test, table, as_defined, random);
  ImplausibilityTest bare = test;
  for (Target& target : bare.targets) target.discrepancy_sd = 0;
  const auto points = static_cast<double>(table.rows());
  const auto [low, high] = proportion_interval(rate * points, points);
  return {rate,
          {{low, high},
           forecast_match_rate(bare, table, as_defined, same),
           table.rows(),
           misses,
           true}};
}

TrimmingCost cost_of_trimming(double rate, const FoundMatches& in_cut, double cut_volume) {
  const auto lost = [&](double cut_rate) {
    return cut_volume * cut_rate / (cut_volume * cut_rate + rate + 1e-300);
  };
  const auto [low, high] = in_cut.verification.match_rate_interval;
  return {in_cut.verification.verification_points,
          in_cut.rate,
          (cut_volume * in_cut.rate + rate) / (cut_volume + 1),
          lost(in_cut.rate),
          {lost(low), lost(high)}};
}

}  // namespace winnow::history_matching
