#pragma once

#include <array>
#include <optional>
#include <string>

#include "hyperparameters.hpp"

namespace winnow::gp {

enum class Noise : std::uint8_t { none = 0, constant = 1, varying = 2 };

inline constexpr std::array noise_names{"none", "constant", "varying"};

/// The plugin's options. What is left empty, the data decide.
struct ProcessSettings {
  std::optional<Kernel> kernel{};
  std::optional<int> trend_degree{};
  std::optional<Noise> noise{};
  std::optional<bool> warp{};
  std::string transform = "auto";
  bool select_inputs = true;
  bool calibrate = true;
  std::size_t support = 0;
  bool slant = false;
};

}  // namespace winnow::gp
