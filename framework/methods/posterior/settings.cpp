#include "methods/posterior/settings.hpp"

#include "runtime/study/defaults.hpp"

namespace winnow::posterior {

PosteriorSettings PosteriorSettings::read(Options& options) {
  const std::size_t max_runs =
      options.count("max_runs", 0, "budget; by default 250 an input, from 1,000 to 10,000", {1});
  const std::size_t draws = options.count("draws", 2000, "draws from the posterior", {100, 1e6});
  const double tolerance = options.number(
      "tolerance", 0.03,
      "stop once fits to different runs agree to this, in sds of the log density", non_negative);
  return {
      max_runs,
      draws,
      tolerance,
      Discrepancy::read(options, false),
      options.count("least_runs", 0,
                    "fewest runs in a round, if the budget allows; 12 a core keep a cluster busy",
                    {0, 1e7}),
      options.text("prior", "inputs", "'data' if the rows of 'data' are draws from the prior",
                   {"inputs", "data"}) == "data"};
}

PosteriorSetup PosteriorSetup::of(const Experiment& experiment, const PosteriorSettings& settings) {
  const ExperimentFile& file = experiment.file();
  PosteriorSetup setup{settings, FirstDesign::of(experiment)};
  std::vector<Setting> named = to_list(file["density"]);
  setup.densities_given = !named.empty();
  if (named.empty())
    std::ranges::transform(defaults::densities, std::back_inserter(named), Setting::of);
  for (const Setting& one : named)
    setup.densities.push_back(
        experiment.instantiate(WINNOW_KIND_DENSITY, experiment.options(one, "density")));
  // A table's rows are weighed by a learned likelihood, since no sampler can move between them.
  if (settings.prior_is_data || (file["density"] && !file["emulator"])) return setup;
  const auto emulator_or = [&](const char* fallback) {
    return experiment.instantiate(WINNOW_KIND_EMULATOR,
                                  experiment.options(file["emulator"], "emulator", fallback));
  };
  setup.emulator = emulator_or(defaults::many_outputs_emulator);
  setup.emulator_given = static_cast<bool>(file["emulator"]);
  if (!setup.emulator_given) setup.rival = emulator_or(defaults::many_runs_emulator);
  return setup;
}

}  // namespace winnow::posterior
