// The result of any method that leaves one validated emulator of its outputs.
#pragma once

#include "methods/shared/words.hpp"
#include "runtime/emulation/emulator_diagnostics.hpp"
#include "runtime/emulation/plugin_notes.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

struct ValidatedEmulator {
  std::string emulator;
  ByName<OutputValidation> validation;
  ByName<PluginNotes> outputs;
  std::optional<ByName<OutputValidation>> series_validation{};  ///< of each long series
  WINNOW_FIELDS(emulator, validation, outputs, series_validation)

  static ValidatedEmulator of(const Fit& fit, const EmulatorDiagnostics& diagnostics,
                              const Problem& problem);

  Paragraph paragraph() const;
};

}  // namespace winnow
