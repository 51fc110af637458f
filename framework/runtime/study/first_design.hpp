#pragma once

#include "numerics/sampling/spread.hpp"
#include "runtime/host/proposers.hpp"
#include "runtime/study/defaults.hpp"
#include "runtime/study/experiment.hpp"

namespace winnow {

/// The experiment's `design:`. Every design takes `points` and `replicates`; 0 leaves them to the
/// method.
struct FirstDesign {
  std::size_t points;
  std::size_t replicates;
  PluginInstance plugin;
  bool own_size = plugin.trait(WINNOW_TRAIT_OWN_SIZE) != 0;  ///< such as a grid of given levels

  static std::pair<std::size_t, std::size_t> read_sizes(Options& options) {
    return {options.count("points", 0, "how many points; by default the method decides", {1, 1e7}),
            options.count("replicates", 0, "runs at each point; likewise", {1, 1e6})};
  }

  /// Generates the number of points that the user, the design or `usual` sets, but at most `most`.
  Matrix generate(const InputSpace& space, std::size_t usual, std::size_t most,
                  std::uint64_t seed) const {
    const Matrix all = generate_design(
        plugin, space, own_size && points == 0 ? 0 : std::min(most, points > 0 ? points : usual),
        seed);
    return all.rows() <= most ? all : all.select(spread_rows(all, most));
  }

  static FirstDesign of(const Experiment& experiment, const char* usual = defaults::design) {
    Options options = experiment.options(experiment.file()["design"], "design", usual);
    const auto [points, replicates] = read_sizes(options);
    return {points, replicates, experiment.instantiate(WINNOW_KIND_DESIGN, std::move(options))};
  }
};

}  // namespace winnow
