#include "methods/posterior/emulated/evidence.hpp"

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/sampling/proposal_mixture.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// With fewer effective proposals than the second of these, the error is itself too unsure to
/// state.
constexpr std::size_t evidence_proposals = 8000;
constexpr double least_effective_proposals = 200;

/// The draws as normal scores. A discrete input's are spread evenly over the stretch of their
/// value.
Matrix spread_scores(Matrix draws, const InputSpace& space, Random& random) {
  constexpr int most_tries = 100;
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    const InputRange& input = space.varied()[k];
    for (std::size_t i = 0; i < draws.rows(); ++i) {
      double& share = draws(i, k);
      for (int tries = 0; input.levels() > 0 && tries < most_tries; ++tries) {
        const double other = random.uniform();
        if (input.from_unit(other) != input.from_unit(share)) continue;
        share = other;
        break;
      }
      share = normal_quantile(std::clamp(share, 1e-12, 1 - 1e-12));
    }
  }
  return draws;
}

}  // namespace

std::optional<LogEvidence> evidence_from(const EmulatedLikelihood& likelihood, Outlook outlook,
                                         const Matrix& draws, const Host& host, Random& random) {
  const PriorCube& cube = likelihood.chart().cube();
  const ProposalMixture mixture =
      ProposalMixture::along(spread_scores(draws, cube.by_prior(), random), random);
  if (mixture.empty()) return std::nullopt;
  Matrix points(evidence_proposals, draws.columns());
  mixture.move(points, 1, random);
  std::vector<double> logs = mixture.log_densities(points);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    logs[i] = log_standard_normal(points.row(i)) - logs[i];
    for (double& value : points.row(i)) value = std::clamp(normal_cdf(value), 1e-15, 1 - 1e-15);
  }
  std::ranges::transform(logs, likelihood.energies(points, host, outlook), logs.begin(),
                         std::minus());
  const std::vector<double> weights = weights_from_logs(logs);
  const double effective = effective_sample_size(weights);
  const auto feasible = static_cast<double>(
      cube.feasible(uniform_points(evidence_proposals, draws.columns(), random)).rows());
  if (!(effective >= least_effective_proposals) || feasible < least_effective_proposals)
    return std::nullopt;
  return LogEvidence{
      std::ranges::max(logs) + std::log(sum_of(weights) / feasible) +
          likelihood.stated().log_constant(),
      std::sqrt(std::max(0.0, 1 / effective + 1 / feasible - 2.0 / evidence_proposals))};
}

}  // namespace winnow::posterior
