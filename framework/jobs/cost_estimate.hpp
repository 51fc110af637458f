#pragma once

#include "core/run_table.hpp"
#include "methods/method.hpp"

namespace winnow::jobs {

/// What a study would take if it made all the runs that it may.
struct CostEstimate {
  std::size_t runs = 0;  ///< with scenarios, the sets of them
  /// Of one start of a program that takes batches, where that was timed apart from its runs.
  std::optional<double> start_seconds{};
  double run_seconds = 0;
  double simulating = 0, fitting = 0;  ///< seconds on the clock
};

/// `trial` is a run that ended well, or has none if there is no simulator. Unless `quick`, a batch
/// is timed too. The fitting is judged from a small fit to made-up runs.
CostEstimate estimate_cost(const Experiment& experiment, const Method& method, const Stage& trial,
                           bool quick);

}  // namespace winnow::jobs
