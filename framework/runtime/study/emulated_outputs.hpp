// Which outputs an experiment asks for.
#pragma once

#include <string>
#include <vector>

#include "input/experiment/observations.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The outputs that an experiment names, for a simulator that has no names of its own.
std::vector<std::string> named_outputs(const ExperimentFile& file, const ObservedData& observations,
                                       const std::vector<std::string>& inputs);

/// Sets `emulated` and `whole_series`: the targets' columns, then those in `outputs:`, or with
/// neither, all scalar outputs. If an analysis has already `fitted` a series, the same times are
/// kept, even if later runs are longer.
void choose_emulated(Problem& problem, const ExperimentFile& file, const Problem* fitted,
                     Remarks& remarks);

}  // namespace winnow
