#pragma once

#include <winnow/emulator.hpp>

#include "numerics/outputs/replicates.hpp"
#include "output_model.hpp"
#include "settings.hpp"

namespace winnow::gp {

/// Fits one output: first its scale, then the form of its mean, then its noise, and last how far
/// its variances must be widened. `sites` are the training runs' points, rescaled.
OutputModel fit_output(const Training& training, const Sites& sites, std::size_t output,
                       const ProcessSettings& settings, const Host& host);

}  // namespace winnow::gp
