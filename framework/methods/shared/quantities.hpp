#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "runtime/study/problem.hpp"

namespace winnow {

/// A quantity that is reported as one thing: a single output, or a long series.
struct ToldQuantity {
  std::string label;                ///< such as "peak" or "cases[1 ... 52]"
  std::string name;                 ///< of the output or the series
  std::vector<std::size_t> places;  ///< among the emulated outputs

  bool is_series() const { return places.size() > 1; }
};

/// In the order of the emulated outputs. A series is one quantity only if it is emulated jointly.
inline std::vector<ToldQuantity> quantities_of(const Problem& problem) {
  std::vector<ToldQuantity> all;
  std::vector<bool> in_series(problem.emulated.size());
  for (const auto& times : problem.series_to_join()) {
    const OutputColumn& first = problem.emulated_output(times[0]);
    all.push_back({span_name(first, problem.emulated_output(times.back())), first.series, times});
    for (const std::size_t j : times) in_series[j] = true;
  }
  for (std::size_t j = 0; j < in_series.size(); ++j) {
    if (!in_series[j])
      all.push_back({problem.emulated_output(j).name, problem.emulated_output(j).name, {j}});
  }
  std::ranges::sort(all, {}, [](const ToldQuantity& one) { return std::ranges::min(one.places); });
  return all;
}

}  // namespace winnow
