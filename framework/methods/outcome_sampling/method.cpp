#include "methods/outcome_sampling/method.hpp"

#include <fmt/format.h>

#include "input/tables/expression.hpp"
#include "methods/outcome_sampling/samplers.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow::outcome_sampling {
namespace {

Constraint read_outcome(const Experiment& experiment, const Options& options) {
  const Setting& of_file = experiment.file()["outcome"];
  if (static_cast<bool>(of_file) == static_cast<bool>(options.given("outcome"))) {
    throw InputError(of_file ? of_file.where : options.where(),
                     of_file ? "'outcome' is given here and in the method. Keep one."
                             : "outcome sampling needs 'outcome:', a condition such as 'a <= b'.");
  }
  const Setting& setting = of_file ? of_file : options.given("outcome");
  std::vector<std::string> names = names_of(experiment.problem().outputs);
  for (const InputRange& input : experiment.problem().space.all()) names.push_back(input.name);
  return parse_condition(to_text(setting, "'outcome'"), names, "output or input", setting.where);
}

}  // namespace

OutcomeSampling::OutcomeSampling(const Experiment& experiment, Options options)
    : options_(std::move(options)),
      settings_(OutcomeSettings::read(options_)),
      outcome_((options_.finish(), read_outcome(experiment, options_))),
      emulator_(experiment.instantiate(
          WINNOW_KIND_EMULATOR,
          experiment.options(experiment.file()["emulator"], "emulator", defaults::classifier))),
      acquisition_options_(
          experiment.options(experiment.file()["acquisition"], "acquisition", defaults::chain)),
      acquisition_(experiment.instantiate(WINNOW_KIND_ACQUISITION, acquisition_options_)) {
  const ExperimentFile& file = experiment.file();
  settings_.max_runs = experiment.sets_within(settings_.max_runs, options_);
  if (!options_.given("sampler") && file["acquisition"]) settings_.by_chains = true;
  if (experiment.common_random_numbers())
    throw InputError(file.where("common_random_numbers"),
                     "a probability needs a fresh seed at each point. Remove this; scenarios "
                     "share their seeds in any case.");
  if (file["design"])
    throw InputError(file.where("design"),
                     "outcome sampling draws its points from the priors. Remove 'design'.");
}

Json OutcomeSampling::identity() const {
  Json identity = options_.changed();
  identity["outcome"] = outcome_.text;
  identity["sampler"] = name_of(sampler());
  identity["plugin"] = (settings_.by_chains ? acquisition_ : emulator_).options().changed();
  // The chains divide their budget at the start, so a different budget is a different analysis.
  if (!settings_.by_chains) identity.erase("max_runs");
  return identity;
}

std::size_t OutcomeSampling::most_runs() const { return settings_.max_runs; }

std::optional<RunLimit> OutcomeSampling::run_limit() const {
  return RunLimit{settings_.max_runs, options_.where("max_runs"), tuning::fewest_runs};
}

OutcomeResult OutcomeSampling::run(Study& study) const {
  const OutcomeRunner runner(study, outcome_);
  return {settings_.by_chains
              ? sample_with_chains(runner, {settings_.max_runs, settings_.chains,
                                            settings_.complement, acquisition_options_})
              : sample_with_classifier(runner, emulator_, settings_.max_runs),
          outcome_.text, sampler()};
}

NamedTable OutcomeSampling::predict(const StoredStudy& study, const Matrix& points) {
  const bool by_chains = decode<OutcomeResult>(study.store().facts(StoredResult::latest)).sampler ==
                         OutcomeSampler::mcmc;
  return {"prediction",
          {"probability", "probability_sd"},
          by_chains ? chain_surface(study, points) : classifier_surface(study, points)};
}

MethodEntry method_entry() { return MethodOf<OutcomeSampling>::entry(); }

}  // namespace winnow::outcome_sampling
