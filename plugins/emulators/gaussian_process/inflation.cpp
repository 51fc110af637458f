#include "inflation.hpp"

#include <algorithm>
#include <cmath>
#include <winnow/random.hpp>

#include "numerics/outputs/calibration.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {
namespace {

Estimates refit_folds(const FittedProcess& process, Freedom freedom, std::uint64_t seed,
                      const Host& host) {
  constexpr std::size_t folds = 10;
  const Observations& all = process.data();
  std::vector<std::size_t> order = first_indices(all.size());
  Random(seed).shuffle(order);
  Estimates held = process.leave_one_out();
  host.parallel_for(folds, [&](std::size_t fold) {
    std::vector<std::size_t> kept;
    for (std::size_t rank = 0; rank < order.size(); ++rank) {
      if (rank % folds != fold) kept.push_back(order[rank]);
    }
    const Observations rest = all.select(kept);
    Hyperparameters hyper = process.hyper();
    Likelihood(rest, freedom).optimise(hyper, 30, host);
    // Only the tuning must be blind to the fold; each point is then left out alone.
    const Estimates left_out = FittedProcess(all, hyper).leave_one_out();
    for (std::size_t rank = fold; rank < order.size(); rank += folds) {
      held.mean[order[rank]] = left_out.mean[order[rank]];
      held.variance[order[rank]] = left_out.variance[order[rank]];
    }
  });
  return held;
}

}  // namespace

double covering_inflation(const FittedProcess& process, Freedom freedom, std::uint64_t seed,
                          const Host& host) {
  const Observations& data = process.data();
  const std::size_t tuned = process.hyper().shape_size() + 2;
  const double level = std::exp(process.hyper().log_noise);
  const bool small = data.size() >= 10 && data.size() < 15 * tuned && data.size() <= 300;
  const Estimates held =
      small ? refit_folds(process, freedom, seed, host) : process.leave_one_out();
  std::vector<HeldOut> points;
  for (std::size_t i = 0; i < data.size(); ++i)
    points.push_back({data.mean[i] - held.mean[i], held.variance[i], level * data.noise[i]});
  // The choice of form saw every fold. Akaike's final prediction error allows for that.
  const double share = std::min(0.5, static_cast<double>(tuned) / static_cast<double>(data.size()));
  return covering_factor(points, 1, 0.02, freedom.noise ? 1 : 0) * (1 + share) / (1 - share);
}

}  // namespace winnow::gp
