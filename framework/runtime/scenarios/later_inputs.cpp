#include "runtime/scenarios/later_inputs.hpp"

#include <fmt/format.h>

#include "input/experiment/read_inputs.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::projection {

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
  std::vector<InputRange> declared;
  for (const std::string& name : input_names(file["inputs"]))
    declared.push_back({name, "", "", std::nan(""), std::nan("")});
  InputSpace space =
      read_input_space(file["inputs"], file["constraints"], std::move(declared), inputs.where);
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
                         const std::vector<std::string>& in_formulas, const CheckedScenario& model,
                         ScenarioRunner& runner) {
  if (!inputs) return;
  space_ = read_own_inputs(inputs, {}, folder, tables_, runner.account);
  const InputSpace& fitted = runner.fit().problem.space;
  for (std::size_t k = 0; k < space_.all().size(); ++k) {
    const std::string& name = space_.all()[k].name;
    const std::string whole = name.substr(0, name.rfind('['));
    const Location& where = inputs[inputs[name] ? name : whole].where;
    const auto names_it = [&](const std::string& used) { return used == name || used == whole; };
    const auto rests_on_it = [&](const PriorLink& link) {
      return std::ranges::count(link.parents, k) > 0;
    };
    const bool has_other_use = std::ranges::any_of(in_formulas, names_it) ||
                               std::ranges::any_of(space_.links(), rests_on_it);
    const Destination& destination =
        destinations_.emplace_back(runner.destination_of(name, model, !has_other_use, where));
    if (destination.input && !fitted.all()[*destination.input].fixed() &&
        fitted.all()[*destination.input].calibrated)
      throw InputError(where,
                       fmt::format("'{}' has its draws from the fit already. Remove it here, "
                                   "or give it 'calibrate: false' in the experiment.",
                                   name));
    if (destination.is_whole && !space_.all()[k].integer)
      throw InputError(
          where, fmt::format("the model takes '{}' as a whole number. Add 'type: integer'.", name));
  }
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
