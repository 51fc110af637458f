#pragma once

#include <winnow/matrix.hpp>

#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// A table of draws that is the joint prior of the inputs that name it.
struct PriorTable {
  Location where;  ///< of the first input that names it
  std::vector<std::string> inputs{};
  Matrix rows{};
};

/// Reads the tables that priors name. An input with no range gets that of its draws, and a margin.
std::vector<PriorTable> take_prior_tables(ExperimentFile& file, Remarks& remarks);

}  // namespace winnow
