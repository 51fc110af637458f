// An epidemic curve whose mean and noise are known.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace winnow::lab {

/// New cases a day in an SIR outbreak, at three inputs from 0 to 1.
std::vector<double> epidemic_curve(std::span<const double> inputs, std::size_t times);

struct SeriesScore {
  double error;     ///< the RMSE of the mean, over the sd of the true mean, both pooled over times
  double coverage;  ///< of fresh runs, by 95% intervals
  double seconds;
};

struct SeriesTrial {
  std::size_t times, runs;
  bool noisy;  ///< with errors of which most is shared along the series
  std::uint64_t seed = 1;

  SeriesScore score(bool joint) const;
};

}  // namespace winnow::lab
