// Forecasts of a linear normal process, which the Kalman filter gives exactly.
#pragma once

#include "jobs/project.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

/// The fixture `linear_process`, seen with normal errors at its first times, and fitted to them.
class LinearStudy {
 public:
  static constexpr std::size_t seen = 20, steps = 30;

  explicit LinearStudy(std::uint64_t seed, const Words& overrides = {}, std::size_t threads = 2);

  /// Writes the first `count` observations as the study's data.
  void observe(std::size_t count) const;
  /// Conditions a projection of the study, and gives its summary.
  Json project(jobs::ProjectRequest request, const std::string& scenarios = "") const;

  struct Exact {
    std::vector<double> means{}, sds{};  ///< of x, from the last observation on
    double drift = 0, drift_sd = 0;
    double log_likelihood = 0;  ///< at the prior's mean, if its sd is 0
  };
  /// Given the first `count` observations, and a normal prior of the drift. The default is flat.
  Exact exact(std::size_t count = seen, double prior_mean = 0, double prior_sd = 1e4) const;

  /// The largest errors of the last projection, over the times from the last observation on.
  struct Errors {
    double mean = 0;   ///< in sds
    double width = 0;  ///< of the 90% band, as a share of it
  };
  Errors errors(std::size_t count = seen) const;
  /// The mean, q05 and q95 of x in one row of scenarios, by time.
  Matrix bands(const std::string& scenario = "fitted", const std::string& output = "x") const;

  Lab lab;
  std::vector<double> data;
};

}  // namespace winnow::lab
