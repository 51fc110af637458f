#pragma once

#include <iosfwd>

#include "runtime/study/experiment.hpp"

namespace winnow {

/// Writes every target as it was read, as CSV. Those that `fit_until` holds back come last.
void write_target_list(const Experiment& experiment, std::ostream& stream);

}  // namespace winnow
