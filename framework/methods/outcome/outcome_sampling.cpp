#include "methods/outcome/outcome_sampling.hpp"

#include <fmt/core.h>

#include "input/expression.hpp"
#include "methods/defaults.hpp"
#include "methods/outcome/samplers.hpp"

namespace winnow::outcome {
namespace {

constexpr std::size_t fewest_runs = 40;

struct Settings {
  std::size_t max_runs;
  std::string outcome;
  bool by_chains;
  std::size_t chains;
  bool complement;

  static Settings read(Options& options) {
    return {
        options.count("max_runs", 5000, "the budget, all of which is spent", {1}),
        options.text("outcome", "",
                     "a condition on outputs and inputs; it may also stand at the top of the file"),
        options.text("sampler", "classifier", "the second is the paper's plain method",
                     {"classifier", "mcmc"}) == "mcmc",
        options.count("chains", 16, "mcmc: chains that run side by side", {2, 10000}),
        options.flag("complement", true,
                     "mcmc: spend a quarter of the runs on the check with the complement")};
  }
};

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

class OutcomeSampling : public Method {
 public:
  OutcomeSampling(const Experiment& experiment, Options options)
      : options_(std::move(options)),
        settings_(Settings::read(options_)),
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

  Json identity() const override {
    Json identity = options_.changed();
    identity["outcome"] = outcome_.text;
    identity["sampler"] = settings_.by_chains ? "mcmc" : "classifier";
    identity["plugin"] = (settings_.by_chains ? acquisition_ : emulator_).options().changed();
    // The chains' budget is shared out at the start, so another one is another analysis.
    if (!settings_.by_chains) identity.erase("max_runs");
    return identity;
  }

  std::size_t most_runs() const override { return settings_.max_runs; }

  Result run(Study& study) const override {
    const Location where =
        options_.given("max_runs") ? options_.given("max_runs").where : options_.where();
    study.require_budget(settings_.max_runs, where);
    const std::size_t earlier = study.training_runs() - study.own_training_runs();
    const std::size_t sets = study.problem().runs_a_set();
    if (settings_.max_runs < earlier + fewest_runs) {
      throw InputError(
          where,
          fmt::format("a probability needs at least {} runs of its own{}. Raise 'max_runs'.",
                      fewest_runs * sets,
                      earlier > 0 ? fmt::format(", and this folder has {} from another question",
                                                earlier * sets)
                                  : ""));
    }
    const Bench bench(study, outcome_);
    Result result = settings_.by_chains
                        ? sample_with_chains(bench, {settings_.max_runs, settings_.chains,
                                                     settings_.complement, acquisition_options_})
                        : sample_with_classifier(bench, emulator_, settings_.max_runs);
    Json facts{{"outcome", outcome_.text}, {"sampler", identity().at("sampler")}};
    facts.update(result.facts);
    result.facts = std::move(facts);
    return result;
  }

 private:
  Options options_;
  Settings settings_;
  Constraint outcome_;
  Instance emulator_;
  Options acquisition_options_;
  Instance acquisition_;
};

NamedTable predict_chances(const StoredStudy& study, const Matrix& points) {
  const bool by_chains = study.store().facts(Result::latest).at("sampler") == "mcmc";
  return {"prediction",
          {"probability", "probability_sd"},
          by_chains ? chain_surface(study, points) : classifier_surface(study, points)};
}

}  // namespace

MethodEntry method_entry() {
  return {"outcome_sampling", "Finds how likely an outcome is, and at which inputs",
          [](Options& options) { Settings::read(options); }, make_from_options<OutcomeSampling>,
          predict_chances};
}

}  // namespace winnow::outcome
