// What several methods say of their posteriors and of their failed runs.
#pragma once

#include "methods/shared/words.hpp"
#include "runtime/emulation/failure_map.hpp"
#include "runtime/inference/posterior_summary.hpp"

namespace winnow {

/// Adds the table of each input's median and intervals to the closing words.
void tell_inputs(const ByName<InputPosterior>& inputs, const InputSpace& space, bool with_region,
                 Answer& answer);

/// "The posterior is unreliable: A; and B."
std::string unreliable_text(const std::vector<std::string>& doubts);

/// Where the failed runs gather, then `consequence`; or that they show no pattern.
std::string failures_text(const std::optional<FailingRanges>& ranges, const char* consequence);

}  // namespace winnow
