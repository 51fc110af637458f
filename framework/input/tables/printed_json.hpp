// The shapes that outputs and their times take in JSON.
#pragma once

#include "core/setting.hpp"
#include "input/tables/printed_names.hpp"

namespace winnow {

/// Returns the outputs of one run. A nested one is named as in `trace.ill`. A series takes its
/// times from its own keys, from a list of times beside or around it, or from its records; failing
/// those, it is numbered from 1. Unless `wanted` is empty, a series of one value is also a plain
/// output.
std::vector<GivenOutput> json_outputs(const Setting& tree, const std::vector<std::string>& wanted);

/// Returns the numbers under the paths that lead to them, such as `cases.0` and `trace[2].ill`.
std::vector<GivenOutput> json_outputs_by_path(const Setting& tree);

}  // namespace winnow
