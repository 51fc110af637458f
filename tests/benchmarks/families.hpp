#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>

#include "benchmarks/benchmarks.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {

/// The seeds run side by side. Arguments after the first choose families by the start of their
/// names.
template <class Family, class Trial, class Report>
void run_families(const std::vector<Family>& families, const Words& arguments, const Trial& trial,
                  const Report& report) {
  const Lab threads(0);
  for (const Family& family : families) {
    const auto names_it = [&](const std::string& start) { return family.name.starts_with(start); };
    if (arguments.size() > 1 && std::none_of(arguments.begin() + 1, arguments.end(), names_it))
      continue;
    std::vector<decltype(trial(family, 1))> results(count_or(arguments, 20));
    std::atomic<std::size_t> next = 0;
    on_own_threads(threads.workers().threads(), [&](std::size_t /*lane*/) {
      for (std::size_t k = 0; (k = next++) < results.size();) results[k] = trial(family, k + 1);
    });
    report(family.name, results);
  }
}

/// The mean of those that are numbers.
template <class Result, class Value>
double average(const std::vector<Result>& results, const Value& value) {
  std::vector<double> values(results.size());
  std::ranges::transform(results, values.begin(), [&](const Result& one) {
    return static_cast<double>(std::invoke(value, one));
  });
  std::erase_if(values, [](double one) { return std::isnan(one); });
  return values.empty() ? std::nan("") : mean_of(values);
}

}  // namespace winnow::lab
