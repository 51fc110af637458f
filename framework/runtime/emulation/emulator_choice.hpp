#pragma once

#include <functional>
#include <vector>

#include "runtime/emulation/emulator_diagnostics.hpp"
#include "runtime/study/study.hpp"

namespace winnow {

/// The emulator that the user names, or else the default ones in order of preference.
std::vector<PluginInstance> emulators_on_offer(const Experiment& experiment);

/// An emulator, and the sites of the training runs that it would learn from.
struct Contender {
  const PluginInstance* emulator;
  std::vector<std::size_t> sites;
};

/// Gives each emulator all `points` sites. One that needs more is skipped, unless it is the first.
std::vector<Contender> contenders_among(std::span<const PluginInstance> emulators,
                                        std::size_t points);

/// How a contender did on runs that it had not seen, by a method's own measure.
struct Standing {
  double loss;
  /// A later contender wins only with a loss below this. If it is 0 or less, no other is tried.
  double loss_to_beat = loss;
};

/// Judges the contenders in turn, and returns the index of the winner.
std::size_t choose_emulator(std::span<const Contender> contenders,
                            const std::function<Standing(const Contender&)>& judge);

/// The sites that a second fit learns from, and those that it is tested on. Both may be empty.
struct SiteSplit {
  std::span<const std::size_t> rest{}, held{};
};

/// A fit to all runs, and how it did on runs that it had not seen.
struct CheckedFit {
  Fit fit;
  EmulatorDiagnostics diagnostics;

  static CheckedFit of(const PluginInstance& emulator, const Training& training,
                       const SiteSplit& split, const Study& study);
};

/// Chooses an emulator by its squared errors on left-out runs. `first` is a fit of the preferred
/// emulator. A rival is tried only if `first` leaves enough unexplained to be clearly beaten.
CheckedFit better_of_rivals(CheckedFit first, const Training& training, const SiteSplit& split,
                            const Study& study);

}  // namespace winnow
