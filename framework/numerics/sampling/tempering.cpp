#include "numerics/sampling/tempering.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow {

Tempering::Tempering(Matrix start, Evaluate base, Evaluate energy, const Host& host, Admit admit)
    : base_(std::move(base)),
      energy_(std::move(energy)),
      density_{.inverse_temperature = 1, .admit = std::move(admit)},
      population_{std::move(start), {}},
      kernel_([this](const Matrix& points, double /*ceiling*/) { return values_at(points); },
              host) {}

std::vector<double> Tempering::values_at(const Matrix& points) const {
  std::vector<double> values = energy_(points, HUGE_VAL);
  const std::vector<double> base = base_(points, HUGE_VAL);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = base[i] + inverse_temperature_ * values[i];
  return values;
}

const Matrix& Tempering::advance(double goal, double effort, Random& random) {
  // A density that is narrower than doubles can hold would never end.
  constexpr int most_steps = 150;
  constexpr double shortening = 0.8;
  for (int steps = 1; inverse_temperature_ < goal; ++steps) {
    const std::vector<double> energies = energy_(population_.points, HUGE_VAL);
    const auto possible = static_cast<double>(finite_values(energies).size());
    if (possible == 0)
      throw std::runtime_error(
          "no draw from the priors meets the ranges and the constraints. Widen them.");
    std::vector<double> weights = energies;
    double step = goal - inverse_temperature_;
    for (;; step *= shortening) {
      std::ranges::transform(energies, weights.begin(),
                             [&](double energy) { return -step * energy; });
      weights = weights_from_logs(weights);
      if (2 * effective_sample_size(weights) >= possible || steps == most_steps) break;
    }
    inverse_temperature_ = step == goal - inverse_temperature_ ? goal : inverse_temperature_ + step;
    population_.points = population_.points.select(resample(weights, weights.size(), random));
    population_.values = values_at(population_.points);
    kernel_.move(population_, density_, inverse_temperature_ < goal ? 1 : effort, random);
  }
  return population_.points;
}

}  // namespace winnow
