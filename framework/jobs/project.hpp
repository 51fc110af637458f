#pragma once

#include <filesystem>
#include <optional>

#include "jobs/run.hpp"
#include "runtime/scenarios/projection.hpp"

namespace winnow::jobs {

struct ProjectRequest {
  std::filesystem::path folder;
  std::size_t draws = 500;
  std::filesystem::path scenarios{};
  std::vector<std::string> overrides{};
  std::optional<std::uint64_t> seed{};  ///< by default the fit's
  bool from_region = false;
  /// Weighs `candidates` runs by how well they pass through the data; by default 20 for each draw.
  bool conditioned = false;
  std::size_t candidates = 0;
  bool with_report = true;
};

/// The fit of the study in a folder. One that has none is refused.
ModelFit require_fit(const StudyRecord& record, const std::filesystem::path& folder);

/// Writes the points of the runs that are awaited, if there are any, and words the request for
/// them.
std::optional<StudyOutcome> ask_for_runs(const std::vector<projection::ScenarioRuns>& sets);

/// Runs the model at a fit's draws, in each scenario, and writes the bands. Its runs are stored
/// apart from the fit's, so the same request resumes. An interrupt throws `Cancelled`.
StudyOutcome project(const ProjectRequest& request, const Workers& workers);

}  // namespace winnow::jobs
