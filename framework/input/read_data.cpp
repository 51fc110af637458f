#include "input/read_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/read_inputs.hpp"

namespace winnow {

std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken) {
  static const std::set<std::string> bookkeeping{"",       "unnamed0", "seed",    "stage",
                                                 "status", "point",    "message", "runnumber"};
  std::set<std::optional<std::size_t>> taken_columns;
  for (const std::string& name : taken) taken_columns.insert(table.find(name));
  std::vector<std::string> names;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    if (!taken_columns.contains(column) && !bookkeeping.contains(folded_name(name)) &&
        table.numeric(column)) {
      names.push_back(name);
    }
  }
  return names;
}

InputRange input_of_data(const Table& table, const std::string& name, const Setting& entry) {
  InputRange input{name, "", "", std::nan(""), std::nan("")};
  const auto column = entry ? table.find(name) : table.require(name);
  for (std::size_t row = 0; column && row < table.rows(); ++row) {
    input.lower = std::fmin(input.lower, table.number(row, *column));
    input.upper = std::fmax(input.upper, table.number(row, *column));
  }
  return input;
}

Stage read_runs(const Table& table, const InputSpace& space,
                const std::vector<OutputColumn>& outputs,
                const std::vector<std::size_t>& required) {
  Stage stage{.key = "data", .label = "data", .role = Role::data};
  stage.inputs = read_points(table, space);
  stage.outputs = Matrix(table.rows(), outputs.size(), std::nan(""));
  for (const std::size_t j : required) table.require(outputs[j].name);
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    const auto column = table.find(outputs[j].name);
    for (std::size_t row = 0; column && row < table.rows(); ++row) {
      const double value = table.number(row, *column);
      if (std::isfinite(value)) stage.outputs(row, j) = value;
    }
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t k = 0; k < space.all().size(); ++k) {
      const InputRange& input = space.all()[k];
      if (input.fixed() &&
          std::abs(stage.inputs(row, k) - input.lower) > 1e-9 * std::abs(input.lower)) {
        throw InputError(table.where(row),
                         fmt::format("'{}' is {} in this run, but the experiment fixes it at {}. "
                                     "Give it a range, or remove the row.",
                                     input.name, stage.inputs(row, k), input.lower));
      }
    }
    const bool any = std::ranges::any_of(
        required, [&](std::size_t j) { return !std::isnan(stage.outputs(row, j)); });
    stage.runs.push_back(
        {row, 0, any ? RunStatus::ok : RunStatus::failed, 0, any ? "" : "it has no outputs"});
  }
  return stage;
}

}  // namespace winnow
