#pragma once

#include <vector>

#include "core/input_space.hpp"
#include "core/setting.hpp"
#include "input/tables/table.hpp"

namespace winnow {

/// The names under `inputs:`, which is a map or a list of names.
std::vector<std::string> input_names(const Setting& inputs);

/// Inputs that nothing declares, whose ranges the user must give.
InputRange without_range(const std::string& name);
std::vector<InputRange> without_ranges(const std::vector<std::string>& names);

/// The `declared` inputs with the user's ranges applied, and the constraints. A declared range of
/// NaN must be given by the user. Errors about anything missing point to `where`.
InputSpace read_input_space(const Setting& as_written, const Setting& constraints,
                            std::vector<InputRange> declared, const Location& where);

/// Makes an input a choice among words.
void set_labels(InputRange& input, std::vector<std::string> labels);

/// Returns all inputs for each row of the table. An input that does not vary needs no column. If
/// `absent` is given, nor does one that the model never sees, which then gets that value.
Matrix read_points(const Table& table, const InputSpace& space, std::optional<double> absent = {});

}  // namespace winnow
