#pragma once

#include <optional>
#include <vector>

#include "runtime/emulation/emulator_diagnostics.hpp"
#include "runtime/study/study.hpp"

namespace winnow {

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

/// Where the user names no emulator, the runs are enough for another, and the first leaves room,
/// that other is fitted too. The one with clearly less error on left-out runs is kept.
CheckedFit better_of_rivals(CheckedFit first, const Training& training, const SiteSplit& split,
                            const Study& study);

}  // namespace winnow
