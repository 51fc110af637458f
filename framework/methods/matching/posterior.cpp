#include "methods/matching/posterior.hpp"

#include <algorithm>

#include "numerics/mover.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

constexpr double tail_level = 1.5;

/// Minus the log of the likelihood times the prior, and infinity beyond a level of the region.
Evaluate misfit(const Region& region, double level) {
  return [&region, level](const Matrix& points, double /*ceiling*/) {
    const WaveTest& test = region.newest();
    const auto at_point = [&](std::span<const Mismatch> point) {
      double sum = 0;
      for (std::size_t j = 0; j < point.size(); ++j) {
        const Target& target = test.targets[j];
        if (!test.terms[j].used || std::isnan(point[j].mean)) continue;
        const double variance = point[j].variance() + 1e-300;
        const double gap =
            std::clamp((point[j].mean - target.value) / std::sqrt(variance), -1e6, 1e6);
        sum += target.side == Target::both
                   ? (square(gap) + std::log(variance)) / 2
                   : -log_normal_cdf(target.side == Target::at_least ? gap : -gap);
      }
      return sum;
    };
    std::vector<double> values = region.where_within(
        level, points, [&](const Mismatches& all) { return all.each(at_point); });
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] -= region.space().log_prior(points.row(i));
    return values;
  };
}

Posterior by_importance(const Region& region, const Matrix& uniform, std::size_t count,
                        Random& random) {
  const std::size_t dimension = uniform.columns();
  const FittedNormal proposal(uniform, 1 + 2 / std::sqrt(static_cast<double>(dimension)));
  Matrix points(0, dimension);
  std::vector<double> log_weights;
  std::vector<double> point(dimension);
  for (std::size_t draw = 0; draw < 40 * count; ++draw) {
    for (double& x : point) x = random.normal();
    const double log_proposal = -squared_length(point) / 2;
    proposal.colour(point);
    if (!std::ranges::all_of(point, [](double x) { return x > 0 && x < 1; })) continue;
    points.add_row(point);
    log_weights.push_back(-log_proposal);
  }
  if (points.empty()) return {points, "importance", 0, 0};
  const std::vector<double> values = misfit(region, tail_level)(points, 0);
  for (std::size_t i = 0; i < values.size(); ++i) log_weights[i] -= values[i];
  const std::vector<double> weights = weights_from_logs(log_weights);
  const double effective = effective_sample_size(weights);
  return {points.select(resample(weights, count, random)), "importance", effective, effective};
}

/// Sequential Monte Carlo (Del Moral et al. 2006), in steps that each keep most of the weight.
Posterior by_tempering(const Region& region, const Matrix& uniform, std::size_t count,
                       Random& random) {
  const Evaluate inside = misfit(region, 1.001);
  Population population{uniform, inside(uniform, 0)};
  Mover mover(inside, region.host());
  double effective = 0;
  constexpr int most_steps = 100;
  double coldness = 0;
  for (int steps = 1; coldness < 1; ++steps) {
    std::vector<double> weights;
    double step = 1 - coldness;
    for (int tries = 0;; ++tries, step *= 0.8) {
      std::vector<double> logs = population.values;
      for (double& value : logs) value *= -step;
      weights = weights_from_logs(logs);
      effective = effective_sample_size(weights);
      if (effective > 0.6 * static_cast<double>(weights.size()) || tries == 60 ||
          steps == most_steps)
        break;
    }
    coldness = step == 1 - coldness ? 1 : coldness + step;
    population = population.select(resample(weights, count, random));
    mover.move(population, {.coldness = coldness}, 1, random);
  }
  Mover(misfit(region, tail_level), region.host()).move(population, {.coldness = 1}, 3, random);
  return {population.points, "tempering", effective, 0};
}

}  // namespace

Posterior sample_posterior(const Region& region, const Matrix& uniform, std::size_t count,
                           Random& random) {
  Posterior posterior = by_importance(region, uniform, count, random);
  const double reached = posterior.effective_size;
  if (reached < 2 * static_cast<double>(count))
    posterior = by_tempering(region, uniform, count, random);
  posterior.importance_effective_size = reached;
  std::vector<std::size_t> order = first_indices(posterior.points.rows());
  random.shuffle(order);
  posterior.points = posterior.points.select(order);
  return posterior;
}

}  // namespace winnow::matching
