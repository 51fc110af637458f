#include "jobs/likelihood.hpp"

#include "jobs/project.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/scenarios/particle_filter.hpp"
#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::jobs {
namespace {

/// Independent filters at each point, whose scatter gives the error.
constexpr std::size_t filters = 5;
/// Beyond this sd of their logs, the mean of a few filters is usually too low, and its error too.
constexpr double most_scatter = 1;

}  // namespace

FilteredLikelihoods likelihood(const LikelihoodRequest& request, const Workers& workers) {
  for (const std::string& change : request.overrides) {
    if (change.starts_with("fit_until") || change.starts_with("observations") ||
        change.starts_with("targets"))
      throw InputError({"--set " + change},
                       "the likelihood is that of the data as they were fitted. Make this change "
                       "in 'winnow run' first.");
  }
  const LockedFit locked(request.folder);
  const ModelFit& fit = locked.fit();
  const GivenPoints given(request.points, fit.problem);
  warn_of_unused(given.account, workers.progress());
  const std::uint64_t seed = request.seed.value_or(fit.problem.seed);
  projection::ScenarioRunner runner(fit, request.folder, request.overrides, workers);
  const auto refuse_if = [&](const std::string& fault) {
    if (!fault.empty()) throw InputError({request.folder.string()}, fault);
  };
  if (!runner.check_all({{"fitted"}})[0].resumes) refuse_if(projection::cannot_stop);
  const auto model = runner.fitted_in_legs(projection::SeededDraws::of(
      fit.draws.posterior, first_indices(fit.draws.posterior.rows()), seed));
  refuse_if(projection::ParticleFilter(*model, fit, seed).fault());
  model->require_room(request.particles, "Lower --particles.");

  NamedTable table{"likelihood", names_of(fit.problem.space.all()), {}};
  table.columns.insert(table.columns.end(), {"log_likelihood", "log_likelihood_se"});
  workers.progress().begin("filtering");
  for (std::size_t i = 0; i < given.inputs.rows(); ++i) {
    const Matrix point = given.inputs.slice(i, 1);
    std::vector<double> logs(filters);
    for (std::size_t f = 0; f < filters; ++f)
      logs[f] = projection::ParticleFilter(*model, fit, mix(seed, f))
                    .log_likelihood(point, request.particles, runner.account);
    const std::vector<double> shares = weights_from_logs(logs);
    std::vector<double> row = point.values();
    row.push_back(std::ranges::max(logs) + std::log(mean_of(shares)));
    row.push_back(std::sqrt(variance_of(shares) / filters) / mean_of(shares));
    table.values.add_row(row);
    if (!(variance_of(logs) <= square(most_scatter)))
      runner.account.add(
          std::to_string(i), given.where(i),
          "the filters disagree widely, so this likelihood may be far too low and its "
          "error too small. Raise --particles.");
  }
  for (const std::string& sentence : runner.account.sentences())
    workers.progress().say("warning: " + sentence);
  return {fit.problem.space, table};
}

}  // namespace winnow::jobs
