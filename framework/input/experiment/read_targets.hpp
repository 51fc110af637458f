#pragma once

#include <string>
#include <vector>

#include "core/setting.hpp"
#include "core/target.hpp"
#include "input/tables/output_index.hpp"

namespace winnow {

/// Reads the targets from the map that `targets_as_map` returns.
std::vector<Target> read_targets(const Setting& map, const OutputIndex& outputs,
                                 const InputSpace& space);

/// Returns the input names that targets give in place of a number for sd, sdlog or dispersion.
std::vector<std::string> scatter_inputs(const Setting& map);

}  // namespace winnow
