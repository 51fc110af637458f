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

Evaluate energy_of(const EmulatedLikelihood& likelihood, Outlook outlook, const Host& host) {
  return [&likelihood, outlook, &host](const Matrix& points, double /*ceiling*/) {
    return likelihood.energies(points, host, outlook);
  };
}

TemperedDraws from_priors(const PriorCube& cube, const Evaluate& energy, std::size_t count,
                          const Host& host, Random& random) {
  const std::size_t size = std::max(Populations::size_for(count), tuning::working_population);
  const auto start = [&](Random& own) { return cube.draw(size, host, own); };
  return temper_populations({start, Tempering::flat, energy, 1, tuning::broad_power}, host, random);
}

}  // namespace

Matrix hopeful_leads(const EmulatedLikelihood& likelihood, std::size_t draws, const Host& host,
                     Random& random) {
  const Matrix hopes = from_priors(likelihood.chart().cube(),
                                   energy_of(likelihood, Outlook::hopeful, host), 0, host, random)
                           .posterior.shuffled(random);
  const std::vector<double> uncertainties = likelihood.at(hopes, false).uncertainty;
  const std::size_t offered = std::min(hopes.rows(), draws / tuning::draws_per_hope);
  return hopes.select(indices_where(offered, [&](std::size_t i) {
    return uncertainties[i] > likelihood.unresolved_uncertainty();
  }));
}

std::pair<ChainEnds, Matrix> draw_by_tempering(const EmulatedLikelihood& likelihood,
                                               std::size_t count, bool is_final, const Host& host,
                                               Random& random) {
  const Evaluate energy = energy_of(likelihood, Outlook::sober, host);
  auto [broad, drawn] = from_priors(likelihood.chart().cube(), energy,
                                    is_final ? tuning::final_chains : count, host, random);
  if (is_final) run_chains(energy, count, drawn, random);
  // R-hat between the populations tells whether they have mixed, so no memory is measured.
  ChainEnds ends{{}, drawn.shuffled(random), 0};
  if (is_final) ends.draws = ends.draws.slice(0, count);
  for (const Matrix& population : drawn.members) ends.states.add_rows(population);
  return {ends, broad.shuffled(random)};
}

}  // namespace winnow::posterior
