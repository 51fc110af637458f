#pragma once

#include "input/experiment/decision_file.hpp"
#include "jobs/run.hpp"

namespace winnow::jobs {

struct DecideRequest {
  std::filesystem::path folder;
  decision::DecisionFile decision;
  std::vector<std::string> overrides{};  ///< of the fit's experiment, as in a projection
  /// For a decision from priors alone. The folder then holds a study that draws from them.
  std::optional<ExperimentFile> experiment{};
  bool with_report = true;
};

/// Compares options or searches levers at a fit's draws, and writes the recommendation. Its runs
/// are stored with those of projections, so the same request resumes. An interrupt throws
/// `Cancelled`.
StudyOutcome decide(const DecideRequest& request, const Workers& workers);

}  // namespace winnow::jobs
