#pragma once

#include "input/text/options.hpp"
#include "runtime/inference/discrepancy.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::posterior {

struct PosteriorSettings {
  std::size_t max_runs, draws;
  double tolerance;
  Discrepancy discrepancy;
  std::size_t least_runs;
  bool prior_is_data;

  static PosteriorSettings read(Options& options);
};

struct PosteriorSetup {
  PosteriorSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> densities;
  /// Of the outputs. There is none if the user has chosen densities alone.
  std::optional<PluginInstance> emulator;
  bool budget_given, emulator_given;
};

}  // namespace winnow::posterior
