// Checks that a model is reproducible from its seed and safe to run on several threads.
#pragma once

#include <string>

#include "runtime/study/experiment.hpp"

namespace winnow::jobs {

struct ModelChecks {
  std::string verdict;
  bool sound;  ///< a study with this model can be trusted and repeated
};

/// Repeats the successful `trial` run with other seeds and on several threads. A fast model is run
/// more often, and at other points too.
ModelChecks check_model(const Experiment& experiment, const Stage& trial);

}  // namespace winnow::jobs
