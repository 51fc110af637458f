// Whether a model treats its seed and its threads as a study needs it to.
#pragma once

#include <string>

#include "runtime/study/experiment.hpp"

namespace winnow::jobs {

struct ModelChecks {
  std::string verdict;
  bool sound;  ///< a study with this model can be trusted and repeated
};

/// Repeats the `trial`, which has ended well, with other seeds and on several threads. A quick
/// model is tried more often, and at other points.
ModelChecks check_model(const Experiment& experiment, const Stage& trial);

}  // namespace winnow::jobs
