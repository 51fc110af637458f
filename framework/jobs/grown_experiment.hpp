#pragma once

#include <memory>

#include "runtime/study/experiment.hpp"

namespace winnow::jobs {

/// For a job that has no folder. If the runs give times for which the experiment has no columns,
/// this reads it again with them, and gives the stage those columns. Otherwise it gives null.
inline std::unique_ptr<Experiment> grown_for(Stage& stage, const Experiment& experiment) {
  const std::optional<OutputHistory> history = experiment.outgrown_by({stage});
  if (!history) return nullptr;
  auto grown = std::make_unique<Experiment>(experiment.file(), experiment.workers(), *history);
  rearrange(stage, experiment.problem().outputs, grown->problem().output_index());
  return grown;
}

}  // namespace winnow::jobs
