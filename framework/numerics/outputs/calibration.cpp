#include "numerics/outputs/calibration.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

constexpr double least_variance = 1e-290;
constexpr double largest_factor = 1e12;

}  // namespace

double covering_factor(std::span<const HeldOut> points, double least, double tail, double chance) {
  if (points.empty()) return std::max(least, 1.0);
  const auto count = static_cast<double>(points.size());
  std::vector<double> needed;
  for (const HeldOut& point : points) {
    const double excess = std::max(0.0, std::abs(point.error) / 3 - std::sqrt(point.noise));
    needed.push_back(square(excess) / (point.variance + least_variance));
  }
  double lower = std::clamp(quantile_of(needed, 1 - tail), least, largest_factor);

  const auto covers = [&](double factor) {
    // A rare far run of a skewed simulator is noise, not a fault of the mean.
    constexpr double largest_counted = 25;
    double sum = 0;
    for (const HeldOut& point : points) {
      const double variance = factor * point.variance + point.noise + least_variance;
      sum += std::min(largest_counted, square(point.error) / variance);
    }
    return sum / count <= 1 + chance * std::sqrt(2 / count);
  };
  if (covers(lower)) return lower;
  double upper = largest_factor;
  for (int step = 0; step < 20; ++step) {
    const double middle = std::sqrt(lower * upper);
    (covers(middle) ? upper : lower) = middle;
  }
  return upper;
}

}  // namespace winnow
