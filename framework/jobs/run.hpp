#pragma once

#include "input/experiment/experiment_file.hpp"
#include "report/answer.hpp"
#include "report/contents.hpp"
#include "runtime/host/workers.hpp"

namespace winnow::jobs {

struct StudyRequest {
  ExperimentFile experiment;
  std::filesystem::path folder;
  bool with_report = true;
};

struct StudyOutcome {
  StudyState state;
  Json summary;
  Answer answer;
  std::vector<std::string> files;
  std::string report_problem{};  ///< why the report is incomplete, if it is
};

/// Starts or resumes a study, and writes its results. An interrupt throws `Cancelled`.
StudyOutcome run(const StudyRequest& request, const Workers& workers);

/// The experiment that a study last ran, with these further overrides.
ExperimentFile stored_experiment(const std::filesystem::path& folder,
                                 const std::vector<std::string>& overrides);

/// What a study has found so far. Nothing is written.
StudyOutcome stored_outcome(const std::filesystem::path& folder);

/// Writes an outcome's summary as a file of JSON, and lists that among its files.
void write_summary(const std::filesystem::path& folder, const char* name, StudyOutcome& outcome);

/// Writes the report. A failure loses no result, so it is recorded in `outcome` and not thrown.
void add_report(const Contents& contents, const std::filesystem::path& folder,
                const Workers& workers, StudyOutcome& outcome);

}  // namespace winnow::jobs
