#include "jobs/project.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "jobs/scenario_runner.hpp"
#include "methods/method.hpp"
#include "methods/shared/observation_error.hpp"
#include "numerics/statistics/statistics.hpp"
#include "report/page/page.hpp"
#include "report/projection/analysis.hpp"
#include "report/replace_file.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/posterior_summary.hpp"
#include "runtime/store/folder_lock.hpp"

namespace winnow::jobs {
namespace {

using projection::DrawSource;
using projection::Projection;

constexpr std::size_t candidates_a_draw = 20;

const NamedTable& table_of_draws(const StudyRecord& fit, const ProjectRequest& request) {
  const Location where{request.folder.string()};
  if (!fit.method.has_posterior)
    throw InputError(where, fmt::format("the method '{}' fits no data. Project from a study of "
                                        "'posterior' or 'history_matching'.",
                                        fit.method.name));
  if (!fit.result || find_table(fit.result->tables, "posterior") == nullptr)
    throw InputError(where, "this study has no posterior yet. Go on with 'winnow run' first.");
  const NamedTable* table =
      find_table(fit.result->tables, request.from_region ? "non_implausible" : "posterior");
  if (table == nullptr)
    throw InputError(where, "only a history match has a region. Leave out --region.");
  if (table->values.empty())
    throw InputError(
        where,
        "no inputs matched the data, so there is nothing to project from. Its report shows why.");
  return *table;
}

/// The table is in random order, so its first rows are a fair sample.
SeededDraws first_draws(const Matrix& table, std::size_t count, std::uint64_t seed) {
  SeededDraws draws;
  for (std::size_t i = 0; i < count; ++i) {
    draws.inputs.add_row(table.row(i % table.rows()));
    draws.seeds.push_back(run_seed(named_seed(seed, "projection"), i, 0));
  }
  return draws;
}

/// Those at the posterior's draws, which it was weighed by already.
const Matrix& stored_log_likelihoods(const StudyRecord& fit, const Location& where) {
  for (const Target& target : fit.problem.targets) {
    const bool exact =
        target.likelihood == ErrorModel::normal && target.side == Target::both && target.sd == 0;
    if (!exact || stated_discrepancy(target, fit) > 0) continue;
    throw InputError(
        where,
        fmt::format("'{}' has no observation error, so next to no run passes through it. Fit again "
                    "with an sd or a likelihood for it, or leave out --conditioned.",
                    target.name));
  }
  const NamedTable* table = find_table(fit.result.value().tables, likelihood_table);
  if (table == nullptr)
    throw InputError(where,
                     "this fit did not store its likelihood, which --conditioned needs. Fit it "
                     "again with --set method=posterior, which reuses its runs.");
  return table->values;
}

/// p(data | run) / p(data | inputs). Without the divisor the data would count twice.
std::vector<double> weights_through_data(const projection::ScenarioRuns& candidates,
                                         const StudyRecord& fit, const Matrix& log_likelihoods) {
  const Stage& stage = candidates.stage;
  const Matrix points = fit.problem.space.unit_points_of(stage.inputs);
  std::vector<double> logs(stage.runs.size());
  for (const Target& target : candidates.problem.targets) {
    const double variance = square(stated_discrepancy(target, fit));
    for (std::size_t i = 0; i < logs.size(); ++i) {
      const double y =
          stage.runs[i].status == RunStatus::ok ? stage.outputs(i, target.column) : std::nan("");
      const double inside =
          (target.side == Target::at_least ? y - target.value : target.value - y) + 1e-150;
      logs[i] += !std::isfinite(y) ? -HUGE_VAL
                 : target.side == Target::both
                     ? target.log_likelihood(y, variance, points.row(i))
                     : log_normal_cdf(std::clamp(
                           inside / std::sqrt(square(target.sd) + variance + 1e-304), -1e6, 1e6));
    }
  }
  for (std::size_t i = 0; i < logs.size(); ++i)
    logs[i] -= log_likelihoods(i % log_likelihoods.rows(), 0);
  if (!std::isfinite(std::ranges::max(logs)))
    throw InputError(
        "no run reached every observation, so none passes through the data. Leave out "
        "--conditioned.");
  return weights_from_logs(logs);
}

/// Resamples the candidates by their weights, and keeps each that is chosen once.
SeededDraws choose_by_weight(const SeededDraws& candidates, const std::vector<double>& weights,
                             std::size_t count, Projection& result) {
  Random random(candidates.seeds[0]);
  SeededDraws chosen;
  std::vector<double> repeats;
  std::optional<std::size_t> last;
  result.runs.clear();
  for (const std::size_t i : resample(weights, count, random)) {
    if (std::exchange(last, i) != i) {
      chosen.inputs.add_row(candidates.inputs.row(i));
      chosen.seeds.push_back(candidates.seeds[i]);
      repeats.push_back(0);
    }
    ++repeats.back();
    result.runs.push_back(repeats.size() - 1);
  }
  result.effective_draws = std::min(effective_sample_size(weights), effective_sample_size(repeats));
  return chosen;
}

StudyOutcome waiting_for(std::vector<std::string> requests) {
  requests.emplace_back("Then run this command again.");
  return {StudyState::waiting, {{"status", "waiting"}}, {std::move(requests)}, {}};
}

}  // namespace

StudyOutcome project(const ProjectRequest& request, const Workers& workers) {
  const Contents fit{Store(request.folder, false)};
  const Matrix& table = table_of_draws(fit, request).values;
  const std::vector<ScenarioChanges> scenarios =
      request.scenarios.empty() ? std::vector<ScenarioChanges>{{"fitted"}}
                                : read_scenario_file(request.scenarios, fit.problem.space);
  const FolderLock lock(request.folder / projection::runs_folder);
  ScenarioRunner runner(fit, request.folder, request.overrides, workers);
  for (const ScenarioChanges& scenario : scenarios) runner.check(scenario);
  const std::uint64_t seed = request.seed.value_or(fit.problem.seed);

  Projection result{request.conditioned   ? DrawSource::conditioned
                    : request.from_region ? DrawSource::region
                                          : DrawSource::posterior,
                    first_indices(request.draws),
                    {},
                    static_cast<double>(request.draws)};
  SeededDraws draws = first_draws(table, request.draws, seed);
  if (request.conditioned) {
    const Matrix& log_likelihoods = stored_log_likelihoods(fit, {request.folder.string()});
    draws = first_draws(
        table, request.candidates > 0 ? request.candidates : candidates_a_draw * request.draws,
        seed);
    const auto candidates = runner.run({"candidates"}, draws);
    if (!candidates) return waiting_for(runner.requests);
    draws = choose_by_weight(draws, weights_through_data(*candidates, fit, log_likelihoods),
                             request.draws, result);
  }
  for (const ScenarioChanges& scenario : scenarios) {
    if (auto runs = runner.run(scenario, draws)) result.scenarios.push_back(std::move(*runs));
  }
  if (!runner.requests.empty()) return waiting_for(runner.requests);
  result.points = fit.problem.space.unit_points_of(draws.inputs).select(result.runs);
  result.held_back = runner.held_back_in(result.scenarios[0].problem);
  result.warnings = runner.warnings;
  if (request.from_region) {
    result.warnings.emplace_back(
        "The region's draws are not weighed by the data, so these bands show what is plausible, "
        "not probabilities.");
  } else if (!fit.summary.value("posterior", Json::object()).value("reliable", true)) {
    result.warnings.emplace_back(
        "The fit's posterior is unreliable, and so is this projection. The fit's notes say why.");
  }

  const projection::ProjectionAnalysis analysis{result, fit};
  StudyOutcome outcome{StudyState::finished, analysis.summary(), analysis.answer(),
                       analysis.write_tables(request.folder)};
  replace_file(request.folder / outcome.files.emplace_back("projection.json"),
               [&](std::ostream& stream) { stream << json_text(outcome.summary, 2) << '\n'; });
  analysis.save_page_data(request.folder);
  if (request.with_report) add_report(fit, request.folder, workers, outcome);
  return outcome;
}

}  // namespace winnow::jobs
