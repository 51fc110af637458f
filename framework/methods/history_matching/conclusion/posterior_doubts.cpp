#include "methods/history_matching/conclusion/posterior_doubts.hpp"

#include <fmt/format.h>

#include "methods/history_matching/region/misfit.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::history_matching {
namespace {

double standardised_error(const ImplausibilityTerms& terms, double output) {
  return (output - terms.mean) / std::sqrt(terms.noise + terms.emulator + 1e-300);
}

double correlation_of(std::span<const double> one, std::span<const double> other) {
  const double mean = mean_of(other);
  double sum = 0;
  for (std::size_t i = 0; i < one.size(); ++i) sum += one[i] * (other[i] - mean);
  return sum / static_cast<double>(one.size() - 1) /
         std::sqrt(variance_of(one) * variance_of(other) + 1e-300);
}

/// The errors of two targets at the runs that have both; none if those are too few to judge.
std::array<std::vector<double>, 2> paired_errors(const ImplausibilityTable& terms,
                                                 const Matrix& outputs, std::size_t j,
                                                 std::size_t k) {
  std::array<std::vector<double>, 2> errors;
  for (std::size_t i = 0; i < terms.rows(); ++i) {
    if (!std::isfinite(outputs(i, j) + outputs(i, k) + terms.row(i)[j].mean + terms.row(i)[k].mean))
      continue;
    errors[0].push_back(standardised_error(terms.row(i)[j], outputs(i, j)));
    errors[1].push_back(standardised_error(terms.row(i)[k], outputs(i, k)));
  }
  if (errors[0].size() < tuning::least_runs_for_shape) return {};
  return errors;
}

bool err_together(const ImplausibilityTable& terms, const Matrix& outputs, std::size_t j,
                  std::size_t k) {
  const auto [own, other] = paired_errors(terms, outputs, j, k);
  return !own.empty() && std::abs(correlation_of(own, other)) > tuning::shared_noise_correlation;
}

/// Whether target j's errors correlate with the squares of target k's, unlike in a joint normal.
bool curves_with(const ImplausibilityTable& terms, const Matrix& outputs, std::size_t j,
                 std::size_t k) {
  auto [own, other] = paired_errors(terms, outputs, j, k);
  if (own.empty()) return false;
  const double slope =
      correlation_of(own, other) * std::sqrt(variance_of(own) / (variance_of(other) + 1e-300));
  for (std::size_t i = 0; i < own.size(); ++i) {
    own[i] -= slope * other[i];
    other[i] = square(other[i]);
  }
  return std::abs(correlation_of(own, other)) >
         std::max(tuning::largest_curvature,
                  tuning::curvature_standard_errors / std::sqrt(own.size()));
}

/// Whether the runs' errors, with the observation's own, are too skewed or heavy in the tails for a
/// normal likelihood.
bool far_from_normal(const ImplausibilityTable& terms, const Matrix& outputs, std::size_t j) {
  std::vector<double> errors;
  double noise_share = 0;
  for (std::size_t i = 0; i < terms.rows(); ++i) {
    const ImplausibilityTerms& one = terms.row(i)[j];
    const double error = standardised_error(one, outputs(i, j));
    if (!std::isfinite(error)) continue;
    errors.push_back(error);
    noise_share += one.noise / (one.variance() + 1e-300);
  }
  if (errors.size() < tuning::least_runs_for_shape) return false;
  const auto count = static_cast<double>(errors.size());
  const double mean = mean_of(errors);
  // Normal errors from elsewhere dilute the shape of the runs' own.
  const double scale = std::sqrt(noise_share / count / (variance_of(errors) + 1e-300));
  double skew = 0;
  double kurtosis = -3 * square(noise_share / count);
  for (const double error : errors) {
    skew += std::pow((error - mean) * scale, 3) / count;
    kurtosis += std::pow((error - mean) * scale, 4) / count;
  }
  return std::abs(skew) > tuning::largest_skew + 2 * std::sqrt(6 / count) ||
         std::abs(kurtosis) > tuning::largest_excess_kurtosis + 2 * std::sqrt(24 / count);
}

}  // namespace

std::vector<std::string> doubts_about(const PosteriorDraws& posterior, const Region& region,
                                      const Runs& runs) {
  constexpr std::size_t most_named = 5;
  const ImplausibilityTest& test = region.newest();
  const ImplausibilityTable drawn = test.terms_at(
      posterior.points.slice(0, std::min(posterior.points.rows(), tuning::working_draws)),
      region.host());
  const std::vector<double> scores = region.scores(runs.inputs, 1);
  const Runs inside =
      runs.select(indices_where(runs.size(), [&](std::size_t i) { return scores[i] <= 1; }));
  const ImplausibilityTable at_runs = test.terms_at(inside.inputs, region.host());
  std::vector<std::string> vague;
  std::vector<std::string> misshapen;
  std::vector<std::string> uneven;
  std::vector<std::string> linked;
  std::vector<std::size_t> noisy;  // the latest targets whose variance is mostly the runs' own
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    const double share = mean_of(
        drawn.each([&](auto point) { return point[j].emulator / (point[j].variance() + 1e-300); }));
    if (!test.adjustments[j].used || share > tuning::largest_emulator_share) {
      vague.push_back(test.targets[j].name);
    } else if (!is_own_small_count(test.targets[j], drawn.row(0)[j], test.fit.support(j)) &&
               far_from_normal(at_runs, inside.outputs, j)) {
      misshapen.push_back(test.targets[j].name);
    }
    const std::vector<double> variances =
        drawn.each([&](auto point) { return point[j].variance(); });
    const double noise_share = mean_of(
        drawn.each([&](auto point) { return point[j].noise / (point[j].variance() + 1e-300); }));
    if (noise_share < tuning::ruling_noise_share ||
        is_own_small_count(test.targets[j], drawn.row(0)[j], test.fit.support(j)))
      continue;
    if (quantile_of(variances, 0.9) > tuning::largest_variance_spread * quantile_of(variances, 0.1))
      uneven.push_back(test.targets[j].name);
    const auto curved = [&](std::size_t k) {
      return curves_with(at_runs, inside.outputs, j, k) ||
             curves_with(at_runs, inside.outputs, k, j);
    };
    if (std::ranges::count(misshapen, test.targets[j].name) == 0 &&
        std::ranges::any_of(noisy, curved))
      misshapen.push_back(test.targets[j].name);
    if (std::ranges::any_of(
            noisy, [&](std::size_t k) { return err_together(at_runs, inside.outputs, j, k); }))
      linked.push_back(test.targets[j].name);
    if (noisy.size() == tuning::targets_compared) noisy.erase(noisy.begin());
    noisy.push_back(j);
  }
  std::vector<std::string> doubts;
  if (!vague.empty())
    doubts.push_back("the emulator of " + listed(vague, most_named) +
                     " is less precise than the data");
  if (!misshapen.empty())
    doubts.push_back("the runs' scatter in " + listed(misshapen, most_named) +
                     " is far from normal");
  if (!uneven.empty())
    doubts.push_back("the runs' scatter in " + listed(uneven, most_named) +
                     " changes across it, and is known only roughly");
  if (!linked.empty())
    doubts.push_back("the runs' scatter in " + listed(linked, most_named) +
                     " goes with that in other targets, which an independent likelihood ignores");
  if (const double r_hat = posterior.quality.r_hat.value_or(1); r_hat > Populations::largest_r_hat)
    doubts.push_back(fmt::format("independent runs of the sampler disagree (R-hat {:.2f})", r_hat));
  return doubts;
}

void settle_reliability(MatchingResult& result, const std::vector<std::string>& about_the_runs) {
  if (!result.region || !result.region->posterior.doubts || !result.fit) return;
  std::vector<std::string>& doubts = *result.region->posterior.doubts;
  if (result.status == MatchStatus::no_match) result.fit->agrees = false;
  const auto add = [&](const std::string& doubt) {
    if (std::ranges::count(doubts, doubt) == 0) doubts.push_back(doubt);
  };
  if (!result.fit->agrees) add("the model does not reproduce the data");
  // Only the independent form rests on the waves.
  if (!result.region->posterior.is_handed_over()) {
    if (result.status == MatchStatus::budget_spent) add("little of the region matches yet");
    if (is_cut_short(result.stop_reason) &&
        result.waves.back().emulator_share > tuning::settled_emulator_share)
      add("the waves were cut short while further ones could still move it");
    if (result.region->posterior_in_region.value_or(1) < tuning::least_posterior_trusted)
      add("most of it lies outside the region, so the waves may have cut part of it off");
    if (result.status == MatchStatus::waiting) add("the waves have not ended");
  }
  std::ranges::for_each(about_the_runs, add);
  result.region->posterior.reliable = doubts.empty();
}

}  // namespace winnow::history_matching
