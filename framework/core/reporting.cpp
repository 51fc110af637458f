#include "core/reporting.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>

namespace winnow {
namespace {

/// The mean of max(x − delay, 0), which is the integral of the delay's distribution function.
double mean_excess(ReportDelay::Kind kind, double mean, double sd, double x) {
  if (x <= 0) return 0;
  // Below this share of its mean, an sd changes nothing, and the functions are slow.
  constexpr double least_spread = 1e-3;
  if (mean <= 0 || sd <= least_spread * mean) return std::max(x - mean, 0.0);
  if (kind == ReportDelay::log_normal) {
    const double sdlog = std::sqrt(std::log1p(sd * sd / (mean * mean)));
    const auto below = [](double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; };
    const double z = std::log(x / mean) / sdlog + sdlog / 2;
    return x * below(z) - mean * below(z - sdlog);
  }
  const double shape = std::max(mean * mean / (sd * sd), 1e-12);
  const double scaled = x * shape / mean;
  // Far below the mean the functions overflow on their way to 0.
  if (shape > 100 && scaled < shape / 10) return 0;
  return x * boost::math::gamma_p(shape, scaled) - mean * boost::math::gamma_p(shape + 1, scaled);
}

}  // namespace

std::vector<double> ReportDelay::shares(std::span<const double> values, double step,
                                        std::size_t most) const {
  if (kind == none) return {1};
  std::vector<double> all;
  if (kind == weights) {
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    for (const double weight : values) all.push_back(weight / total);
    return all;
  }
  const double mean = values[0] / step;
  const double sd = kind == fixed ? 0 : values.back() / step;
  constexpr double negligible = 1e-9;
  double excess = 0;
  for (double reported = 0; all.size() < most && reported < 1 - negligible;) {
    const double next = mean_excess(kind, mean, sd, static_cast<double>(all.size() + 1));
    all.push_back(std::max(next - excess - reported, 0.0));
    reported = next - excess;
    excess = next;
  }
  return all;
}

std::vector<std::string> ReportedSeries::inputs() const {
  std::vector<std::string> names;
  for (const std::vector<StatedNumber>& numbers : {{share}, delay.numbers, weekday}) {
    for (const StatedNumber& number : numbers) {
      if (!number.input.empty()) names.push_back(number.input);
    }
  }
  return names;
}

}  // namespace winnow
