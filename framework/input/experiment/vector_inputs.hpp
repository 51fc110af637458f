#pragma once

#include <map>

#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// The vector that a name is an element of, or else the name itself.
inline std::string vector_or_name(const std::string& name) {
  return name.substr(0, name.rfind('['));
}

/// Whether `name` is this input's own, or its vector's.
inline bool stands_for(const std::string& name, const std::string& input) {
  return name == input || name == vector_or_name(input);
}

/// The entry of a map of inputs, as it was written, that an input or an element comes from.
inline const Setting& entry_of_input(const Setting& inputs, const std::string& input) {
  return inputs[inputs[input] ? input : vector_or_name(input)];
}

/// Replaces each input that has `size` or `for` with its elements, NAME[1] or NAME[GROUP]. A random
/// walk or a Dirichlet prior becomes a prior for each element, given those before it. Returns the
/// vector that each element belongs to.
std::map<std::string, std::string> expand_vector_inputs(ExperimentFile& file);

}  // namespace winnow
