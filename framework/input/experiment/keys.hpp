// The keys of an experiment. The checks, the reference and the JSON Schema are all made from these.
#pragma once

#include <string>
#include <vector>

namespace winnow {

struct Key {
  std::string name;
  /// What it holds: a definition of the JSON Schema, such as "number" or "emulator".
  std::string form;
  std::string meaning;
  std::vector<std::string> choices{};
};

const std::vector<Key>& experiment_keys();
const std::vector<Key>& input_keys();
const std::vector<Key>& target_keys();
const std::vector<Key>& data_keys();
/// The keys of one of the `series` of a table of observations.
const std::vector<Key>& series_keys();
/// The keys of `observations:`, including those target keys that can apply to a whole series.
const std::vector<Key>& observation_keys();

}  // namespace winnow
