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

  static PosteriorSettings read(Options& options);
};

struct PosteriorSetup {
  PosteriorSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> densities;
  bool budget_given;
};

}  // namespace winnow::posterior
