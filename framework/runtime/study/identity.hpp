// The stored record of an experiment, and whether a changed experiment may continue its study.
#pragma once

#include "runtime/study/experiment.hpp"

namespace winnow {

/// The record that the store keeps. `method` holds every setting that decides the analysis.
Json describe(const Experiment& experiment, const Json& method);
/// Updates a stored record to the outputs of `now`, whose series have different times. The list of
/// emulated outputs is updated too, unless an emulator has already been `fitted`.
Json with_outputs_of(Json stored, const Problem& now, bool fitted);

/// The experiment that the record in `folder` was made from, with further overrides.
ExperimentFile recorded_experiment(const Json& record, const std::filesystem::path& folder,
                                   const std::vector<std::string>& overrides);
/// Empty if the runs were made elsewhere.
std::string recorded_simulator(const Json& record);

/// The checksum of the outside runs, which the record keeps under "data".
Json data_checksum(const Stage& data);

/// The differences between two records that affect a run's result, one per line. Empty if none.
std::string run_differences(const Json& stored, const Json& now);
bool same_analysis(const Json& stored, const Json& now);

/// Whether a rebuilt simulator gives what was stored, tried on the stage's quickest runs.
bool repeats_stored_runs(Simulator& simulator, const Stage& stage);

}  // namespace winnow
