#include "methods/history_matching/conclusion/posterior.hpp"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>

#include "methods/history_matching/region/misfit.hpp"
#include "numerics/sampling/unit_cube.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::history_matching {

namespace {

/// Minus the log of the likelihood times the prior, and infinity beyond a level of the region.
Evaluate misfit(const Region& region, double level) {
  return [&region, level](const Matrix& points, double /*ceiling*/) {
    std::vector<double> values = region.where_within(
        level, points,
        [&](const ImplausibilityTable& all) { return misfits_of(region.newest(), all, false); });
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] -= region.space().log_prior(points.row(i));
    return values;
  };
}

PosteriorDraws by_importance(const Region& region, const Matrix& uniform, std::size_t count,
                             Random& random) {
  const Evaluate misfits = misfit(region, tuning::tail_level);
  // It is widened so that the weights stay bounded, and less so with more inputs.
  const FittedNormal proposals(uniform, 1 + 2 / std::sqrt(static_cast<double>(uniform.columns())));
  boost::random::normal_distribution<double> standard;
  const double needed = tuning::least_importance_worth * static_cast<double>(count);
  Matrix points(0, uniform.columns());
  std::vector<double> log_weights;
  std::vector<double> weights;
  double effective = 0;
  std::vector<double> point(uniform.columns());
  for (std::size_t batch = 1; batch <= tuning::importance_batches && effective < 2 * needed;
       ++batch) {
    const std::size_t first = points.rows();
    for (std::size_t draw = 0;
         draw < tuning::proposals_per_draw / tuning::importance_batches * count; ++draw) {
      for (double& x : point) x = standard(random);
      proposals.colour(point);
      if (!is_in_cube(point)) continue;
      points.add_row(point);
      log_weights.push_back(-proposals.log_density(point));
    }
    if (points.empty()) return {points, {}};
    const std::vector<double> values = misfits(points.slice(first, points.rows() - first), 0);
    for (std::size_t i = 0; i < values.size(); ++i) log_weights[first + i] -= values[i];
    weights = weights_from_logs(log_weights);
    effective = effective_sample_size(weights);
    // At this rate all of the batches would not give half of what is needed.
    if (2 * effective * tuning::importance_batches < needed * static_cast<double>(batch)) break;
  }
  return {points.select(resample(weights, count, random)),
          {PosteriorSampler::importance, effective, effective}};
}

PosteriorDraws by_tempering(const Region& region, const Matrix& uniform, std::size_t count,
                            Random& random) {
  const auto some_of_uniform = [&](Random& own) {
    std::vector<std::size_t> rows(Populations::size_for(count));
    for (std::size_t& row : rows) row = own.below(uniform.rows());
    return uniform.select(rows);
  };
  // Most of the cost is in the older tests, which need see only the moves that the newest allows.
  Region older = region;
  older.members.pop_back();
  Region newest(region.space(), region.host());
  newest.members = {region.members.back()};
  const auto passing = [&](double level) -> Admit {
    return [&older, level](const Matrix& points) {
      const std::vector<double> scores = older.scores(points, level);
      return indices_where(scores.size(), [&](std::size_t i) { return scores[i] <= level; });
    };
  };
  constexpr double start_level = 1.001;
  const Populations drawn = temper_populations({.start = some_of_uniform,
                                                .base = Tempering::flat,
                                                .energy = misfit(newest, start_level),
                                                .effort = tuning::final_kernel_effort,
                                                .with_tails = misfit(newest, tuning::tail_level),
                                                .admit = passing(start_level),
                                                .admit_to_tails = passing(tuning::tail_level)},
                                               region.host(), random)
                                .posterior;
  const Mixing mixing = drawn.mixing();
  return {drawn.shuffled(random).slice(0, count),
          {PosteriorSampler::tempering, mixing.effective_size, 0, mixing.r_hat}};
}

}  // namespace

PosteriorDraws sample_posterior(const Region& region, const Matrix& uniform, std::size_t count,
                                Random& random) {
  PosteriorDraws posterior = by_importance(region, uniform, count, random);
  const double reached = posterior.quality.effective_sample_size;
  if (reached < tuning::least_importance_worth * static_cast<double>(count))
    posterior = by_tempering(region, uniform, count, random);
  posterior.quality.importance_effective_sample_size = reached;
  posterior.points = shuffled_rows(posterior.points, random);
  const std::vector<double> misfits = misfit(region, tuning::tail_level)(posterior.points, 0);
  posterior.best_fit = best_fit_among(region.space(), posterior.points, misfits);
  for (std::size_t i = 0; i < misfits.size(); ++i)
    posterior.log_likelihoods.push_back(-misfits[i] -
                                        region.space().log_prior(posterior.points.row(i)));
  return posterior;
}

}  // namespace winnow::history_matching
