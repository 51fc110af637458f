// `inputs:` as the name of a table, with a row for each input.
#pragma once

#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// The map that a table stands for. It may give each name a minimum and a maximum, or be PEtab's
/// table of parameters, or SALib's file.
Setting inputs_in_table(const std::string& text, const std::string& source, Remarks& remarks);

/// If `inputs:` names a table, puts its map in that key's place.
void take_inputs_from_table(ExperimentFile& file, Remarks& remarks);

}  // namespace winnow
