#include "methods/history_matching/method.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/history_matching/check/check_budget.hpp"
#include "methods/history_matching/waves/schedule.hpp"
#include "methods/history_matching/waves/wave_loop.hpp"
#include "runtime/emulation/emulator_choice.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow::history_matching {
namespace {

MatchingSetup read_setup(const Experiment& experiment, Options& options) {
  const ExperimentFile& file = experiment.file();
  MatchingSettings settings = MatchingSettings::read(options);
  options.finish();
  if (experiment.problem().targets.empty()) {
    throw InputError(file.where("targets"),
                     "history matching needs 'targets:', each a line such as 'name: [low, high]'.");
  }
  if (!options.given("cutoff"))
    settings.cutoff.values = {match_limit(experiment.problem().targets)};
  if (settings.max_runs == 0) {
    settings.max_runs =
        std::min(tuning::most_default_runs,
                 tuning::default_runs_per_input * experiment.problem().space.dimension());
  }
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  MatchingSetup setup{settings, FirstDesign::of(experiment), emulators_on_offer(experiment),
                      experiment.instantiate(WINNOW_KIND_ACQUISITION,
                                             experiment.options(file["acquisition"], "acquisition",
                                                                defaults::region_sampler))};
  if (options.given("verification_replicates"))
    setup.check_replicates = settings.verification_replicates;
  if (!file["emulator"] && settings.overrule) {
    setup.precise_emulator = experiment.instantiate(
        WINNOW_KIND_EMULATOR,
        experiment.options(file["emulator"], "emulator", defaults::many_outputs_emulator));
  }
  if (settings.joint_likelihood) {
    setup.posterior = posterior::PosteriorSetup::of(
        experiment, {.draws = settings.draws, .discrepancy = settings.discrepancy});
  } else if (!std::ranges::all_of(experiment.problem().space.varied(), &InputRange::calibrated)) {
    throw InputError(file.where("inputs"),
                     "with this 'likelihood', every input is calibrated. Remove 'calibrate: "
                     "false', or use the joint likelihood.");
  }
  return setup;
}

}  // namespace

HistoryMatching::HistoryMatching(const Experiment& experiment, Options options)
    : options_(std::move(options)),
      setup_(read_setup(experiment, options_)),
      deterministic_(experiment.deterministic()) {
  const std::size_t dimension = experiment.problem().space.dimension();
  const WaveSize first = next_size(setup_, {Wave{.deterministic = deterministic_}}, dimension, 0);
  if (first.points < tuning::least_spare_points && experiment.data().empty()) {
    throw InputError(options_.where("max_runs"),
                     fmt::format("the first wave needs at least {} points of {} runs each. Raise "
                                 "'max_runs', which is {}, or the design's 'points'.",
                                 dimension + tuning::least_spare_points,
                                 first.replicates * experiment.problem().runs_per_set(),
                                 setup_.settings.max_runs * experiment.problem().runs_per_set()));
  }
}

Json HistoryMatching::identity() const {
  Json identity = options_.changed();
  identity.erase("max_runs");
  identity.erase("max_waves");
  identity.erase("least_gain");
  identity["design"] = setup_.design.plugin.options().changed();
  identity["acquisition"] = setup_.sampler.options().changed();
  for (const PluginInstance& emulator : setup_.emulators)
    identity["emulators"].push_back(emulator.options().changed());
  if (setup_.posterior && setup_.posterior->densities_given) {
    for (const PluginInstance& density : setup_.posterior->densities)
      identity["densities"].push_back(density.options().changed());
  }
  return identity;
}

std::size_t HistoryMatching::most_runs() const {
  return CheckBudget::most_runs(setup_, deterministic_);
}

std::optional<RunLimit> HistoryMatching::run_limit() const {
  return RunLimit{setup_.settings.max_runs, options_.where("max_runs")};
}

MatchingResult HistoryMatching::run(Study& study) const { return run_waves(study, setup_); }

MatchingResult HistoryMatching::so_far(const Store& store) {
  MatchingResult result;
  for (std::size_t wave = 1; store.has(Wave::key(wave)); ++wave)
    result.waves.push_back(Wave::load(store, wave).summary);
  return result;
}

std::optional<ModelFit> HistoryMatching::fit(const Result& result, const StudyRecord& record) {
  const std::optional<FitDraws> draws = FitDraws::from_tables(result.tables);
  if (!draws || result.waves.empty()) return std::nullopt;
  Options options = record.settings();
  const MatchingSettings settings = MatchingSettings::read(options);
  ObservationModel observations{settings.discrepancy};
  if (!settings.joint_likelihood) observations.discrepancy.span = 0;
  if (settings.discrepancy.papers) observations.fitted_sds = result.waves.back().discrepancy_sds();
  FitVerdict verdict{{"no inputs matched the data"}, result.fit.value_or(FitAgreement())};
  if (result.region)
    verdict.doubts = result.region->posterior.doubts.value_or(std::vector<std::string>());
  return ModelFit{record.experiment, record.problem,
                  observations,      *draws,
                  verdict,           standing_emulators(record.store, result.waves.size())};
}

MethodEntry method_entry() { return MethodOf<HistoryMatching>::entry(); }

}  // namespace winnow::history_matching
