#pragma once

#include "core/run_table.hpp"
#include "methods/method.hpp"

namespace winnow::jobs {

/// What a study would take if it made all the runs that it may.
struct CostEstimate {
  std::size_t runs = 0;  ///< with scenarios, one run of every scenario counts as one
  /// The start-up time of a program or worker, if it was timed apart from the runs.
  std::optional<double> start_seconds{};
  double run_seconds = 0;
  double simulating = 0, fitting = 0;  ///< seconds on the clock
};

/// `trial` holds one successful run, or none if there is no simulator. Unless `quick`, more runs
/// are timed. The fitting time is extrapolated from a small fit to synthetic runs.
CostEstimate estimate_cost(const Experiment& experiment, const Method& method, const Stage& trial,
                           bool quick);

}  // namespace winnow::jobs
