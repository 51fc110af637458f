// What a folder remembers of its experiment, and whether another one may go on from it.
#pragma once

#include "runtime/study/experiment.hpp"

namespace winnow {

/// The record that the store keeps. `method` holds every setting that decides the analysis.
Json describe(const Experiment& experiment, const Json& method);
/// A stored record as it would be with the outputs of `now`, whose series have other times. What it
/// emulates grows with them only if it is not `fitted` yet.
Json with_outputs_of(Json stored, const Problem& now, bool fitted);

/// The experiment that the record in `folder` was made from, with further overrides.
ExperimentFile recorded_experiment(const Json& record, const std::filesystem::path& folder,
                                   const std::vector<std::string>& overrides);
/// Empty if the runs were made elsewhere.
std::string recorded_simulator(const Json& record);

/// Its entry "data".
Json data_checksum(const Stage& data);

/// How two records differ in what a run gives, a line each. Empty if they do not.
std::string run_differences(const Json& stored, const Json& now);
bool same_analysis(const Json& stored, const Json& now);

/// Whether a rebuilt simulator gives what was stored, tried on the stage's quickest runs.
bool repeats_stored_runs(Simulator& simulator, const Stage& stage);

}  // namespace winnow
