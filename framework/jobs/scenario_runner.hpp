#pragma once

#include "input/experiment/experiment_file.hpp"
#include "input/experiment/scenario_file.hpp"
#include "report/projection/projection.hpp"
#include "runtime/host/workers.hpp"

namespace winnow::jobs {

/// Rows of all inputs, each with its seed.
struct SeededDraws {
  Matrix inputs{};
  std::vector<std::uint64_t> seeds{};
};

/// Makes the runs of a projection. Each set is a study of its own, in a folder that is named after
/// all that decides it, so nothing is run twice and no two sets mix.
class ScenarioRunner {
 public:
  ScenarioRunner(const StudyRecord& fit, std::filesystem::path folder,
                 const std::vector<std::string>& overrides, const Workers& workers);

  /// Finds its mistakes before any run is spent.
  void check(const ScenarioChanges& scenario) { folder_for(file_for(scenario), {}); }

  /// Nothing if the runs are to be made elsewhere, and have not come back.
  std::optional<projection::ScenarioRuns> run(const ScenarioChanges& scenario, SeededDraws draws);

  /// Of the observations that the fit held back, those that these runs reach.
  std::vector<Target> held_back_in(const Problem& problem);

  std::vector<std::string> requests;  ///< for runs that are awaited
  std::vector<std::string> warnings;

 private:
  ExperimentFile file_for(const ScenarioChanges& scenario) const;
  /// Also sees that the experiment is still that of the fit.
  std::filesystem::path folder_for(const ExperimentFile& file, const SeededDraws& draws);

  const StudyRecord& fit_;
  std::filesystem::path folder_;
  std::vector<std::string> overrides_;
  const Workers& workers_;
  Setting held_back_;
};

}  // namespace winnow::jobs
