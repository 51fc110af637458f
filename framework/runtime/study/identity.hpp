// The record of an experiment that the store keeps with each analysis.
#pragma once

#include "runtime/study/experiment.hpp"

namespace winnow {

/// The record that the store keeps. `method` holds every setting that decides the analysis.
Json describe(const Experiment& experiment, const Json& method);
/// The list `unused` of summary.json.
Json unused_list(const Remarks& account);

/// Empty if the runs were made elsewhere.
std::string recorded_simulator(const Json& record);

/// The checksum of the outside runs, which the record keeps under "data".
Json data_checksum(const Stage& data);

}  // namespace winnow
