#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/json.hpp"
#include "core/outputs.hpp"

namespace winnow {

/// What a study is about. The store keeps it, so results can be read without the experiment file.
struct Problem {
  std::uint64_t seed = 1;
  InputSpace space;
  std::vector<OutputColumn> outputs;
  std::vector<Target> targets;
  std::vector<std::size_t> emulated;  ///< columns of `outputs`; the targets' come first

  std::vector<std::string> scenarios;

  /// A point is run once in each scenario. Methods count these sets; users count single runs.
  std::size_t runs_a_set() const { return std::max<std::size_t>(scenarios.size(), 1); }
  std::vector<std::string> emulated_names() const;

  Json to_json() const;
  static Problem from_json(const Json& json);
};

}  // namespace winnow
