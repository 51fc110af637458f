#pragma once

#include <map>

#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// Replaces each input that has `size` or `for` with its elements, NAME[1] or NAME[GROUP]. A random
/// walk or a Dirichlet prior becomes a prior for each element, given those before it. Returns the
/// vector that each element belongs to.
std::map<std::string, std::string> expand_vector_inputs(ExperimentFile& file);

}  // namespace winnow
