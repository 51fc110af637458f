#include "methods/history_matching/method.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/history_matching/check/check_budget.hpp"
#include "methods/history_matching/waves/schedule.hpp"
#include "methods/history_matching/waves/wave_loop.hpp"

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
                 tuning::default_runs_an_input * experiment.problem().space.dimension());
  }
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  std::vector<PluginInstance> emulators;
  for (const char* name : defaults::rival_emulators) {
    emulators.push_back(experiment.instantiate(
        WINNOW_KIND_EMULATOR, experiment.options(file["emulator"], "emulator", name)));
    if (file["emulator"]) break;
  }
  const auto replicates = options.given("verification_replicates")
                              ? std::optional(settings.verification_replicates)
                              : std::nullopt;
  return {std::move(settings), FirstDesign::of(experiment), std::move(emulators),
          experiment.instantiate(
              WINNOW_KIND_ACQUISITION,
              experiment.options(file["acquisition"], "acquisition", defaults::region_sampler)),
          replicates};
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
                                 first.replicates * experiment.problem().runs_a_set(),
                                 setup_.settings.max_runs * experiment.problem().runs_a_set()));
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
  return identity;
}

std::size_t HistoryMatching::most_runs() const {
  return CheckBudget::most_runs(setup_, deterministic_);
}

MatchingResult HistoryMatching::run(Study& study) const {
  study.require_budget(setup_.settings.max_runs, options_.where("max_runs"));
  return run_waves(study, setup_);
}

MatchingResult HistoryMatching::so_far(const Store& store) {
  MatchingResult result;
  for (std::size_t wave = 1; store.has(Wave::key(wave)); ++wave)
    result.waves.push_back(Wave::load(store, wave).summary);
  return result;
}

MethodEntry method_entry() { return MethodOf<HistoryMatching>::entry(); }

}  // namespace winnow::history_matching
