#include "methods/posterior/learned/stacking.hpp"

#include <numeric>

#include "methods/posterior/tuning.hpp"
#include "numerics/optimisation/optimise.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

std::vector<double> chances_of(const StandIn& stand_in, std::span<const double> weights) {
  std::vector<double> logs(stand_in.points.size());
  for (std::size_t m = 0; m < weights.size(); ++m) {
    for (std::size_t j = 0; j < logs.size(); ++j)
      logs[j] += weights[m] * stand_in.log_likelihoods(m, j);
  }
  std::vector<double> chances = weights_from_logs(logs);
  const double total = sum_of(chances);
  for (double& chance : chances) chance /= total;
  return chances;
}

}  // namespace

std::vector<double> stacking_weights(std::span<const StandIn> stand_ins, std::size_t densities) {
  // The penalty on a sum of weights above 1. It is enough to keep the excess to a few percent.
  constexpr double stiffness = 10;
  const auto count = static_cast<double>(stand_ins.size());
  const Objective loss = [&](std::span<const double> weights, std::span<double> gradient) {
    const double excess = std::max(0.0, sum_of(weights) - 1);
    std::ranges::fill(gradient, 2 * stiffness * excess);
    double total = stiffness * square(excess);
    for (const StandIn& stand_in : stand_ins) {
      const std::vector<double> chances = chances_of(stand_in, weights);
      const double chance = chances[0] + tuning::stray_chance / static_cast<double>(chances.size());
      total -= std::log(chance) / count;
      for (std::size_t m = 0; m < densities; ++m) {
        const auto own = stand_in.log_likelihoods.row(m);
        gradient[m] -= chances[0] / chance *
                       (own[0] - std::inner_product(own.begin(), own.end(), chances.begin(), 0.0)) /
                       count;
      }
    }
    return total;
  };
  std::vector<double> upper(densities, 1);
  const auto best = [&](std::vector<double> start) {
    return minimise(loss, std::move(start), std::vector<double>(densities), upper, 60, 1e-5).x;
  };
  std::vector<double> weights = best(std::vector(densities, 0.5 / static_cast<double>(densities)));
  const double least = tuning::least_weight * sum_of(weights);
  for (std::size_t m = 0; m < densities; ++m) {
    if (weights[m] < least) weights[m] = upper[m] = 0;
  }
  if (sum_of(upper) < static_cast<double>(densities) && sum_of(weights) > 0)
    weights = best(weights);
  const double sum = sum_of(weights);
  const auto summing_to = [&](double total) {
    std::vector<double> scaled = weights;
    for (double& weight : scaled) weight *= total / sum;
    return scaled;
  };
  if (sum == 0 || sum >= 1) return sum == 0 ? weights : summing_to(1);
  // The sum often falls under 1 by chance, so raise it while the held-out loss barely grows.
  std::vector<double> unused(densities);
  const double allowed = loss(weights, unused) + tuning::tolerated_loss / count;
  double low = sum;
  double high = 1;
  for (int halving = 0; halving < 10; ++halving) {
    const double middle = (low + high) / 2;
    (loss(summing_to(middle), unused) <= allowed ? low : high) = middle;
  }
  return summing_to(low);
}

CalibrationCheck check_calibration(std::span<const StandIn> stand_ins,
                                   std::span<const double> weights, const Matrix& scores,
                                   const InputSpace& space, Random& random) {
  constexpr std::size_t bins = 10;
  CalibrationCheck check{stand_ins.size()};
  for (const InputRange& input : space.varied()) {
    check.coverage_90.emplace_back(input.name, 0);
    check.ranks.emplace_back(input.name, std::vector<double>(bins));
  }
  const double each = 1 / static_cast<double>(stand_ins.size());
  for (const StandIn& stand_in : stand_ins) {
    const std::vector<double> chances = chances_of(stand_in, weights);
    for (std::size_t k = 0; k < scores.columns(); ++k) {
      // Ties, including the run itself, are broken at random, so calibrated ranks are uniform.
      const double truth = scores(stand_in.points[0], k);
      const double tie = random.uniform();
      double rank = 0;
      for (std::size_t j = 0; j < chances.size(); ++j) {
        const double value = scores(stand_in.points[j], k);
        rank += chances[j] * (value < truth ? 1 : value == truth ? tie : 0);
      }
      check.coverage_90[k].second += std::abs(rank - 0.5) <= 0.45 ? each : 0;
      check.ranks[k].second[std::min(bins - 1, static_cast<std::size_t>(rank * bins))] += each;
    }
  }
  return check;
}

}  // namespace winnow::posterior
