#include "methods/posterior/emulated/weighted_runs.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

WeightedRuns WeightedRuns::of(const Runs& runs, const Matrix& scores, const Chart& chart,
                              const StatedLikelihood& stated, const ReplicateNoise& noise) {
  const std::size_t targets = stated.targets().size();
  WeightedRuns all{
      {runs.inputs, Matrix()}, scores, std::vector<double>(runs.size()), 0, 0, {}, noise.none};
  for (std::size_t i = 0; i < runs.size(); ++i)
    all.runs.outputs.add_row(runs.outputs.row(i).first(targets));
  if (noise.none) {
    std::vector<std::size_t> firsts;
    for (const auto& rows : Sites(chart.features(scores)).runs) firsts.push_back(rows[0]);
    all = all.select(firsts);
  }
  const auto energies_under = [&](const Matrix& points) {
    return stated.of_outputs(all.runs.outputs, points).energies();
  };
  all.reference = all.runs.inputs.slice(order_of(energies_under(all.runs.inputs))[0], 1);
  const std::vector<double> energies = energies_under(all.reference);
  all.least_energy = std::ranges::min(energies);

  // Noise must not decide whether a run is near, or the emulator would be drawn to the data.
  const auto inputs = static_cast<double>(chart.dimension());
  const double by_noise = noise.ratio.value_or(1e50) * static_cast<double>(targets + 2);
  const double share =
      tuning::least_near_runs(chart.dimension()) / static_cast<double>(energies.size());
  all.near_loss = std::fmax(quantile_of(energies, std::min(share, 0.5)) - all.least_energy,
                            tuning::near_loss_per_input * (inputs + 4 + by_noise));
  for (std::size_t i = 0; i < energies.size(); ++i) all.weights[i] = all.weight_at(energies[i]);
  return all;
}

WeightedRuns WeightedRuns::select(std::span<const std::size_t> rows) const {
  return {runs.select(rows), scores.select(rows), elements_at(weights, rows),
          least_energy,      near_loss,           reference,
          noise_free};
}

std::vector<std::size_t> WeightedRuns::fold(std::size_t number, bool others) const {
  const Sites sites(scores);
  std::vector<std::size_t> rows;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    // A hash, since a round's runs take turns between the posterior and a broader one.
    if (((mix(site / tuning::folds, 0) + site) % tuning::folds != number) == others)
      std::ranges::copy(sites.runs[site], std::back_inserter(rows));
  }
  return rows;
}

}  // namespace winnow::posterior
