#pragma once

#include "jobs/project.hpp"

namespace winnow::jobs {

struct BacktestRequest {
  ExperimentFile experiment;
  std::filesystem::path folder;
  std::vector<std::string> cutoffs;  ///< each as `fit_until` takes it
  std::size_t horizon = 0;           ///< the most steps ahead that are scored; 0 for all
  ProjectRequest projection{};       ///< its folder is that of each cut-off in turn
};

/// Fits the data up to each cut-off, in a folder of its own, and scores the forecast from there on
/// the later data. Each fit knows nothing of the others, and the same request resumes.
StudyOutcome backtest(const BacktestRequest& request, const Workers& workers);

}  // namespace winnow::jobs
