// How an experiment settles which inputs it has beside the model's own, and their priors.
#include <fmt/format.h>

#include "input/experiment/read_inputs.hpp"
#include "input/experiment/read_prior.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/text/number.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/experiment.hpp"

namespace winnow {
namespace {

/// Whether a formula under `derived:` names this input, or its vector.
bool is_in_derived(const std::string& input, const ExperimentFile& file) {
  return std::ranges::any_of(other_names_in_derived(file["derived"], {}),
                             [&](const std::string& name) { return stands_for(name, input); });
}

/// The inputs that have a use of their own, so that the model need not take them.
std::vector<std::string> useful_without_model(const ExperimentFile& file) {
  std::vector<std::string> names = names_in_priors(file["inputs"]);
  for (const Setting& input : file["inputs"].items) {
    if (is_in_derived(input.key, file)) names.push_back(input.key);
  }
  return names;
}

}  // namespace

void Experiment::account_for_simulator() {
  const std::vector<std::string> useful = useful_without_model(file());
  for (const ScenarioModel& scenario : simulator_->scenarios()) {
    for (const auto& [name, value] : scenario.instance.traits()) {
      if (!name.starts_with(unused_mark)) continue;
      const Unused unused = Unused::from_note(name, value, brief_place(file().where("simulator")));
      const auto is_about = [&](const std::string& input) {
        return unused.what == "the input '" + input + "'";
      };
      if (std::ranges::none_of(useful, is_about)) remarks_.leave(unused);
    }
  }
}

void Experiment::add_other_inputs(const std::vector<std::string>& scatter,
                                  std::vector<InputRange>& inputs) {
  const auto add = [&](const std::string& name) {
    const std::vector<std::string> names = names_of(inputs);
    const bool is_new = std::ranges::count(names, meant_name(name, names)) == 0;
    if (is_new) inputs.emplace_back(without_range(name)).of_observations = true;
    return is_new;
  };
  for (const std::string& name : scatter) {
    if (std::ranges::count(inputs, name, &InputRange::name) == 0)
      inputs.emplace_back(without_range(name)).of_observations = true;
  }
  for (const std::string& name : useful_without_model(file())) add(name);
  for (const Setting& input : file()["inputs"].items) {
    if (!parse_flag(input["calibrate"].text).value_or(true) && add(input.key))
      remarks_.add(
          "not taken " + input.key, input.where,
          fmt::format("The model has no input '{}', so only the formulas of a decision can use it.",
                      input.key));
  }
  for (InputRange& input : inputs) {
    input.of_reporting = input.of_observations && is_in_derived(input.name, file());
    for (const ReportedSeries& series : observations_.reported)
      input.of_reporting |= std::ranges::count(series.inputs(), input.name) > 0;
  }
}

void Experiment::read_space(std::vector<InputRange> inputs) {
  const Setting& given = file()["inputs"];
  InputSpace& space = problem_.space =
      read_input_space(given, file()["constraints"], std::move(inputs), file().where("inputs"));
  space.correlate(read_prior_correlations(file()["prior_correlations"]));
  problem_.table_priors = table_priors_of(prior_tables_, space, remarks_);
  link_priors(space, problem_.table_priors,
              [&](const std::string& name) { return given[name].where; });
}

}  // namespace winnow
