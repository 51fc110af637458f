// The only place where the framework names plugins.
#pragma once

#include <array>

namespace winnow::defaults {

inline constexpr const char* design = "latin_hypercube";
inline constexpr const char* emulator = "gaussian_process";
/// Unless the user names one, these compete in each wave of a history match.
inline constexpr std::array matching_emulators{emulator, "neural_network"};
inline constexpr const char* corner_design = "vertices";
inline constexpr const char* learner = "active_learning";
inline constexpr const char* classifier = "classifier";
inline constexpr const char* chain = "outcome_mcmc";
inline constexpr const char* region_sampler = "non_implausible";

}  // namespace winnow::defaults
