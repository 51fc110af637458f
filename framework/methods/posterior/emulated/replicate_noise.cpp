#include "methods/posterior/emulated/replicate_noise.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

ReplicateNoise ReplicateNoise::of(const Runs& runs, const StatedLikelihood& stated,
                                  bool declared_none) {
  if (declared_none) return {true, 0};
  const Sites sites(runs.inputs);
  const std::size_t targets = stated.targets().size();
  bool differs = false;
  bool telling = false;
  for (std::size_t j = 0; j < targets && !differs; ++j) {
    differs = std::ranges::any_of(collapse(sites, runs.outputs, j), &Replicates::differ);
    telling = telling || agreement_is_telling(sites, runs.outputs, j);
  }
  if (!differs) return telling ? ReplicateNoise{true, 0} : ReplicateNoise{};

  std::vector<double> ratios;
  for (std::size_t site = sites.size(); site-- > 0;) {
    const std::vector<std::size_t>& rows = sites.runs[site];
    if (rows.size() < 2) continue;
    double& ratio = ratios.emplace_back();
    for (std::size_t j = 0; j < targets; ++j) {
      const auto residual = [&](std::size_t row) {
        return stated.miss(j, runs.outputs(row, j), runs.inputs.row(row));
      };
      ratio += square(residual(rows[0]) - residual(rows[1])) / 2 / static_cast<double>(targets);
    }
  }
  const bool is_rounding =
      ratios.size() >= tuning::pilot_pairs &&
      std::ranges::max(ratios) * static_cast<double>(targets) < tuning::negligible_noise;
  ratios.resize(std::min(ratios.size(), 2 * tuning::checked_pairs));
  return {is_rounding, mean_of(ratios)};
}

}  // namespace winnow::posterior
