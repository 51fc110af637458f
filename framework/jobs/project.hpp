#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "jobs/run.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/store/folder_lock.hpp"

namespace winnow::jobs {

struct ProjectRequest {
  std::filesystem::path folder;
  std::size_t draws = 500;
  std::filesystem::path scenarios{};
  std::vector<std::string> overrides{};
  std::optional<std::uint64_t> seed{};  ///< by default the fit's
  bool from_region = false;
  /// Makes the runs pass through the data, with `candidates` runs; by default 20 for each draw.
  bool conditioned = false;
  std::size_t candidates = 0;
  bool with_report = true;
  std::optional<projection::ConditioningWay> way{};
  projection::ForecastForm forecast{};
  /// Is shown the results before they are written.
  std::function<void(const projection::ProjectionAnalysis&)> onlooker{};
};

/// The fit of the study in a folder, which stays as it is while this lives. One that has no fit is
/// refused.
class LockedFit {
 public:
  explicit LockedFit(const std::filesystem::path& folder);

  const Contents& contents() const { return contents_; }
  const ModelFit& fit() const { return fit_; }

  /// Writes the tables, the summary and the page of a projection or a decision beside the fit.
  template <class Results>
  StudyOutcome write(const Results& results, const char* summary_file, bool with_report,
                     const Workers& workers) const {
    StudyOutcome outcome{StudyState::finished, results.summary(), results.answer,
                         results.write_tables(folder_)};
    write_summary(folder_, summary_file, outcome);
    results.save_page_data(folder_);
    if (with_report) add_report(contents_, folder_, workers, outcome);
    return outcome;
  }

 private:
  std::filesystem::path folder_;
  FolderLock lock_;
  Contents contents_;
  ModelFit fit_;
};

/// Writes the points of the runs that are awaited, if there are any, and words the request for
/// them.
std::optional<StudyOutcome> ask_for_runs(const std::vector<projection::ScenarioRuns>& sets);

/// Runs the model at a fit's draws, in each scenario, and writes the bands. Its runs are stored
/// apart from the fit's, so the same request resumes. An interrupt throws `Cancelled`.
StudyOutcome project(const ProjectRequest& request, const Workers& workers);

}  // namespace winnow::jobs
