#pragma once

#include <string>
#include <vector>

#include "core/setting.hpp"
#include "core/target.hpp"
#include "input/tables/output_index.hpp"

namespace winnow {

/// From the map that `targets_as_map` gives.
std::vector<Target> read_targets(const Setting& map, const OutputIndex& outputs,
                                 const InputSpace& space);

/// The names that targets give in place of a number for their scatter.
std::vector<std::string> scatter_inputs(const Setting& map);

}  // namespace winnow
