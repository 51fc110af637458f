// The result of any method that leaves one validated emulator of its outputs.
#pragma once

#include "methods/shared/emulator_diagnostics.hpp"
#include "methods/shared/plugin_notes.hpp"
#include "methods/shared/words.hpp"

namespace winnow {

struct ValidatedEmulator {
  std::string emulator;
  ByName<OutputValidation> validation;
  ByName<PluginNotes> outputs;
  WINNOW_FIELDS(emulator, validation, outputs)

  Paragraph paragraph() const;
};

}  // namespace winnow
