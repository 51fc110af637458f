#pragma once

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

  std::vector<std::string> emulated_names() const;

  Json to_json() const;
  static Problem from_json(const Json& json);
};

}  // namespace winnow
