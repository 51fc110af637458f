#pragma once

#include <string>
#include <vector>

#include "core/setting.hpp"
#include "core/target.hpp"
#include "input/tables/output_index.hpp"

namespace winnow {

/// Reads the targets from the map of `ObservedData`.
std::vector<Target> read_targets(const Setting& map, const OutputIndex& outputs,
                                 const InputSpace& space);

}  // namespace winnow
