#pragma once

#include "input/text/options.hpp"
#include "runtime/inference/observation_model.hpp"
#include "runtime/store/fields.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::posterior {

struct PosteriorSettings {
  std::size_t max_runs = 0, draws = 0;
  double tolerance = 0;
  Discrepancy discrepancy{};
  std::size_t least_runs = 0;
  bool prior_is_data = false;

  static PosteriorSettings read(Options& options);
};

struct PosteriorSetup {
  PosteriorSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> densities{};
  /// Of the outputs. There is none if the user has chosen densities alone.
  std::optional<PluginInstance> emulator{};
  /// Unless the user names the emulator, this one may take its place among many noisy inputs.
  std::optional<PluginInstance> rival{};
  bool budget_given = true, emulator_given = false, densities_given = false;
  /// Set by another method that hands over its runs. It keeps the stored rounds apart by name.
  std::string handed_over_at{};
  /// The emulator that did best for that method.
  std::string handed_emulator{};
  /// The discrepancies that the other method arrived at, where its rule depends on the runs.
  ByName<double> fitted_sds{};

  static PosteriorSetup of(const Experiment& experiment, const PosteriorSettings& settings);
  ObservationModel observations() const { return {settings.discrepancy, fitted_sds}; }
  static std::string name_of_round(std::size_t number) { return "round " + std::to_string(number); }
  std::string round_key(std::size_t number) const {
    return name_of_round(number) + (handed_over_at.empty() ? "" : " after ") + handed_over_at;
  }
};

}  // namespace winnow::posterior
