#pragma once

#include "runtime/host/emulator.hpp"

namespace winnow {

class JointFit;

/// Makes any emulator plugin one of whole series: the plugin learns their principal components.
/// It has a plugin's own functions, so that methods and acquisitions see an output per time.
struct JointEmulator {
  const PluginInstance& plugin;
  SeriesColumns series;

  /// Their `self` is this.
  winnow_emulator functions() const;

  JointFit fit(const Training& training) const;
  JointFit load(Reader& reader) const;
};

}  // namespace winnow
