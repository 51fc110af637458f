#pragma once

#include "runtime/host/emulator.hpp"

namespace winnow {

class JointFit;

/// Lets any emulator plugin emulate whole series, by having it learn their principal components. It
/// offers a plugin's function table, so methods and acquisitions still see an output per time.
struct JointEmulator {
  const PluginInstance& plugin;
  SeriesColumns series;

  /// These functions take this object as their `self`.
  winnow_emulator functions() const;

  JointFit fit(const Training& training) const;
  JointFit load(Reader& reader) const;
};

}  // namespace winnow
