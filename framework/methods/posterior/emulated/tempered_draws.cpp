#include "methods/posterior/emulated/tempered_draws.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/sampling/hamiltonian.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::posterior {
namespace {

/// Replaces each population with the states of chains that begin at some of its points.
void run_chains(const Evaluate& energy, std::size_t count, Populations& populations,
                Random& random) {
  constexpr std::size_t each = tuning::hamiltonian_chains / Populations::count;
  Matrix starts;
  for (const Matrix& population : populations.members)
    starts.add_rows(population.select(draw_indices(population.rows(), each, random)));
  HamiltonianChains chains(energy, starts, populations.shuffled(random));
  populations = {};
  for (std::size_t move = 0; move < tuning::tuning_trajectories; ++move) chains.move(true, random);
  for (std::size_t move = 0; move < tuning::kept_trajectories || move * starts.rows() < count;
       ++move) {
    chains.move(false, random);
    const Matrix points = chains.points();
    for (std::size_t p = 0; p < Populations::count; ++p)
      populations.members.at(p).add_rows(points.slice(p * each, each));
  }
}

}  // namespace

std::pair<ChainEnds, Matrix> draw_by_tempering(const EmulatedLikelihood& likelihood,
                                               const std::optional<ScoreEllipsoid>& trusted,
                                               std::size_t count, bool is_final, const Host& host,
                                               Random& random) {
  const Evaluate energy = [&](const Matrix& points, double /*ceiling*/) {
    std::vector<double> values = likelihood.energies(points, host);
    if (trusted)
      std::ranges::transform(values, trusted->wall(likelihood.chart().cube().scores(points)),
                             values.begin(), std::plus());
    return values;
  };
  const std::size_t size = std::max(Populations::size_for(is_final ? tuning::final_chains : count),
                                    tuning::working_population);
  const auto from_priors = [&](Random& own) {
    return likelihood.chart().cube().draw(size, host, own);
  };
  auto [broad, drawn] = temper_populations(
      {from_priors, Tempering::flat, energy, 1, tuning::tempered_broad_power}, host, random);
  if (is_final) run_chains(energy, count, drawn, random);
  // R-hat between the populations tells whether they have mixed, so no memory is measured.
  ChainEnds ends{{}, drawn.shuffled(random), 0};
  if (is_final) ends.draws = ends.draws.slice(0, count);
  for (const Matrix& population : drawn.members) ends.states.add_rows(population);
  return {ends, broad.shuffled(random)};
}

}  // namespace winnow::posterior
