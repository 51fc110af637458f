#pragma once

#include <memory>

#include "runtime/study/experiment.hpp"

namespace winnow::jobs {

/// For jobs with no study folder. If the runs report times that have no column yet, this rereads
/// the experiment with those times and rearranges the stage to match. Otherwise it returns null.
inline std::unique_ptr<Experiment> grown_for(Stage& stage, const Experiment& experiment) {
  const std::optional<OutputHistory> history = experiment.outgrown_by({stage});
  if (!history) return nullptr;
  auto grown = std::make_unique<Experiment>(experiment.file(), experiment.workers(), *history);
  rearrange(stage, experiment.problem().outputs, grown->problem().output_index());
  return grown;
}

}  // namespace winnow::jobs
