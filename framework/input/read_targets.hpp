#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/outputs.hpp"
#include "core/setting.hpp"

namespace winnow {

/// `targets:` as a map, whether it was written as one or names a CSV file.
Setting targets_as_map(const Setting& targets, const std::filesystem::path& folder);

std::vector<Target> read_targets(const Setting& map, const std::vector<OutputColumn>& outputs);

/// The columns that a name stands for: one output, one time of a series, or a whole series.
std::vector<std::size_t> find_outputs(const std::string& name,
                                      const std::vector<OutputColumn>& outputs,
                                      const Location& where);

}  // namespace winnow
