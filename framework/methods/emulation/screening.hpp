#pragma once

#include "methods/emulation/sensitivity.hpp"

namespace winnow::emulation {

/// The ranking of Boukouvalas, Cornford and Singer, for each output's mean and log variance: by the
/// coefficients of a linear fit with inputs scaled to [0, 1], and by the emulator's length scales.
/// `notes` are what the emulator says of each output.
ByName<OutputScreening> screen(const Problem& problem, const PriorSample& sample,
                               const ByName<PluginNotes>& notes);

}  // namespace winnow::emulation
