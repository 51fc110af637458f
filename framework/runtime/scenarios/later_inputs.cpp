#include "runtime/scenarios/later_inputs.hpp"

#include <fmt/format.h>

#include "input/experiment/read_inputs.hpp"
#include "input/experiment/read_prior.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::projection {
namespace {

void refuse_priors_on_fitted(const Setting& inputs, const InputSpace& fitted) {
  Setting both = inputs;
  for (const InputRange& input : fitted.all()) {
    if (!inputs[input.name]) both.items.push_back({.key = input.name});
  }
  for (const std::string& name : names_in_priors(both)) {
    if (!inputs[name])
      throw InputError(inputs.where, fmt::format("a prior that is added after the fit cannot name "
                                                 "the fitted input '{0}'. Put it in the "
                                                 "experiment with 'calibrate: false', or give 'z' "
                                                 "a standard prior and derive a quantity "
                                                 "such as {0} + spread * z.",
                                                 name));
  }
}

}  // namespace

InputSpace read_own_inputs(const Setting& inputs, const Setting& constraints,
                           const std::filesystem::path& folder, std::vector<PriorTable>& tables,
                           Remarks& remarks) {
  if (inputs.kind != Setting::map)
    throw InputError(inputs.where,
                     fmt::format("write '{}' as {{name: [low, high], ...}}.", inputs.key));
  ExperimentFile file{{.kind = Setting::map, .items = {inputs, constraints}}, folder, {}, {}};
  file.root.items[0].key = "inputs";
  file.root.items[1].key = "constraints";
  expand_vector_inputs(file);
  tables = take_prior_tables(file, remarks);
  InputSpace space = read_input_space(file["inputs"], file["constraints"],
                                      without_ranges(input_names(file["inputs"])), inputs.where);
  const PlaceOfInput place_of = [&](const std::string& name) { return file["inputs"][name].where; };
  for (const InputRange& input : space.all()) {
    if (!input.labels.empty())
      throw InputError(
          place_of(input.name),
          fmt::format("'{}' takes words, and only numbers can be given here. Make each "
                      "word a scenario or an option.",
                      input.name));
  }
  // These draws are the table's own rows, so the mixture's faults do not matter.
  Remarks ignored;
  link_priors(space, table_priors_of(tables, space, ignored), place_of);
  return space;
}

LaterInputs::LaterInputs(const Setting& inputs, const std::filesystem::path& folder,
                         const std::vector<std::string>& in_formulas,
                         const std::vector<CheckedScenario>& scenarios, ScenarioRunner& runner) {
  if (!inputs) return;
  const InputSpace& fitted = runner.fit().problem.space;
  refuse_priors_on_fitted(inputs, fitted);
  space_ = read_own_inputs(inputs, {}, folder, tables_, runner.account);
  std::vector<std::string> withheld;
  for (std::size_t k = 0; k < space_.all().size(); ++k) {
    const std::string& name = space_.all()[k].name;
    const Location& where = entry_of_input(inputs, name).where;
    const auto names_it = [&](const std::string& used) {
      return vector_or_name(used) == vector_or_name(name);
    };
    const auto rests_on_it = [&](const PriorLink& link) {
      return std::ranges::count(link.parents, k) > 0;
    };
    const bool has_other_use = std::ranges::any_of(in_formulas, names_it) ||
                               std::ranges::any_of(space_.links(), rests_on_it);
    const Destination& destination = destinations_.emplace_back(
        runner.destination_of(name, scenarios.at(0), !has_other_use, where));
    if (destination.input && !fitted.all()[*destination.input].fixed()) {
      if (fitted.all()[*destination.input].calibrated)
        throw InputError(where,
                         fmt::format("'{}' has its draws from the fit already. Remove it here, or "
                                     "give it 'calibrate: false' in the experiment.",
                                     name));
      runner.account.add(
          "redrawn " + name, where,
          fmt::format("The other inputs were fitted given the experiment's own draws of '{}'. If "
                      "it changes a fitted output, give its new prior there and fit again.",
                      name));
    }
    for (const CheckedScenario& checked : scenarios) {
      if (const Setting* own = checked.scenario.setting_of(name);
          own != nullptr && !destination.input)
        throw InputError(own->where,
                         fmt::format("'{}' is also under 'inputs', where it gets a value at each "
                                     "draw. Remove one, or give them different names.",
                                     name));
    }
    if (destination.is_new && !runner.has_other_model())
      runner.account.add("unheard " + name, where,
                         fmt::format("The fit had no input or constant '{}'. Check that the model "
                                     "reads a constant of that name.",
                                     name));
    if (destination.is_whole && !space_.all()[k].integer)
      throw InputError(
          where, fmt::format("the model takes '{}' as a whole number. Add 'type: integer'.", name));
    if (destination.is_withheld) withheld.push_back(name);
  }
  if (!withheld.empty())
    runner.account.add("withheld", inputs.where,
                       fmt::format("The model does not receive {}, which only the formulas and "
                                   "priors use. If the model reads such a name too, the answer "
                                   "is wrong: add it to the simulator's 'constants'.",
                                   listed(withheld)));
}

Matrix LaterInputs::values(std::size_t count, std::uint64_t seed, const Host& host) const {
  constexpr std::size_t block = 500;
  const PriorCube cube(space_);
  Random random(named_seed(seed, "later inputs"));
  Matrix all(0, space_.all().size());
  while (all.rows() < count)
    all.add_rows(
        space_.inputs_at(cube.unit_points(cube.feasible_draws(block, host, random, tables_))));
  return all.slice(0, count);
}

void LaterInputs::add_to(SeededDraws& draws, const Matrix& values) const {
  for (std::size_t k = 0; k < destinations_.size(); ++k)
    draws.set(destinations_[k], values.column(k));
}

}  // namespace winnow::projection
