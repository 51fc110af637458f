#include "methods/posterior/method.hpp"

#include <nlohmann/json.hpp>

#include "methods/posterior/round_loop.hpp"
#include "methods/posterior/runs_at_draws.hpp"
#include "methods/posterior/tuning.hpp"
#include "methods/shared/posterior_page.hpp"
#include "methods/shared/runs_by_stage.hpp"

namespace winnow::posterior {
namespace {

PosteriorSetup setup_of(const Experiment& experiment, Options& options) {
  const ExperimentFile& file = experiment.file();
  PosteriorSettings settings = PosteriorSettings::read(options);
  options.finish();
  if (experiment.problem().targets.empty())
    throw InputError(file.where("targets"),
                     "a posterior needs data: add 'targets:' or 'observations:'.");
  if (settings.prior_is_data &&
      (experiment.data().empty() || experiment.problem().space.has_priors())) {
    throw InputError(options.where("prior"),
                     experiment.data().empty()
                         ? "'prior: data' takes the rows of 'data' for the prior, but there are "
                           "none. Add 'data:', or remove it."
                         : "'prior: data' takes the rows of 'data' for the prior, so no input may "
                           "state one of its own. Remove one or the other.");
  }
  if (settings.prior_is_data &&
      !std::ranges::all_of(experiment.problem().space.varied(), &InputRange::calibrated))
    throw InputError(options.where("prior"),
                     "'prior: data' weighs whole rows, so every input is calibrated. Remove it, or "
                     "'calibrate: false'.");
  const bool budget_given = settings.max_runs > 0;
  if (!budget_given)
    settings.max_runs =
        std::clamp(tuning::default_runs_per_input * experiment.problem().space.dimension(),
                   tuning::least_default_runs, tuning::most_default_runs);
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  if (settings.max_runs < tuning::least_runs && experiment.data().empty()) {
    throw InputError(options.where("max_runs"),
                     "a posterior needs at least " +
                         counted(tuning::least_runs * experiment.problem().runs_per_set(), "run") +
                         ", and usually some hundreds. Raise 'max_runs'.");
  }
  PosteriorSetup setup = PosteriorSetup::of(experiment, settings);
  setup.budget_given = budget_given;
  return setup;
}

}  // namespace

PosteriorMethod::PosteriorMethod(const Experiment& experiment, Options options)
    : options_(std::move(options)), setup_(setup_of(experiment, options_)) {}

Json PosteriorMethod::identity() const {
  Json identity = options_.changed();
  identity.erase("max_runs");
  identity.erase("tolerance");
  identity["design"] = setup_.design.plugin.options().changed();
  for (const PluginInstance& density : setup_.densities)
    identity["densities"].push_back(density.options().changed());
  if (setup_.emulator && setup_.emulator_given)
    identity["emulator"] = setup_.emulator->options().changed();
  return identity;
}

std::optional<RunLimit> PosteriorMethod::run_limit() const {
  // Runs of an earlier analysis may exceed the default budget, in which case no more are made.
  if (!setup_.budget_given) return std::nullopt;
  return RunLimit{setup_.settings.max_runs, options_.where("max_runs")};
}

PosteriorResult PosteriorMethod::run(Study& study) const { return run_rounds(study, setup_); }

std::optional<ModelFit> PosteriorMethod::fit(const Result& result, const StudyRecord& record) {
  const std::optional<FitDraws> draws = FitDraws::from_tables(result.tables);
  if (!draws || !result.answer) return std::nullopt;
  Options options = record.settings();
  return ModelFit{record.experiment,
                  record.problem,
                  {Settings::read(options).discrepancy},
                  *draws,
                  {result.answer->posterior.doubts, result.answer->fit}};
}

void PosteriorMethod::add_page_data(const Result& result, const StudyRecord& record,
                                    const StoredStudy& study, Json& page) {
  page::add_runs_by_stage(record, page);
  if (const auto fitted = fit(result, record))
    page::add_posterior(*fitted, record, study, page,
                        runs_at_draws(record, result.rounds.size(), fitted->draws.posterior));
}

MethodEntry method_entry() { return MethodOf<PosteriorMethod>::entry(); }

}  // namespace winnow::posterior
