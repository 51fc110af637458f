#pragma once

#include <filesystem>
#include <optional>

#include "jobs/run.hpp"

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

/// Runs the model at a fit's draws, in each scenario, and writes the bands. Its runs are stored
/// apart from the fit's, so the same request resumes. An interrupt throws `Cancelled`.
StudyOutcome project(const ProjectRequest& request, const Workers& workers);

}  // namespace winnow::jobs
