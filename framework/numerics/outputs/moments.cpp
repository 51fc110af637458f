#include "numerics/outputs/moments.hpp"

#include <array>

namespace winnow {

Moments own_moments(const Scale& scale, double mean, double variance) {
  switch (scale.kind) {
    case Scale::identity:
      return {mean, variance};
    case Scale::sqrt: {
      const double root = std::max(mean, 0.0);
      return {scale.lower + root * root + variance, variance * (4 * root * root + 2 * variance)};
    }
    case Scale::log: {
      const double spread = std::exp(std::min(variance, 50.0) / 2);
      const double height = std::exp(std::min(mean, 250.0)) * spread;
      const double relative = variance < 1e-6 ? variance : spread * spread - 1;
      return {scale.lower + height, height * height * relative};
    }
    default: {
      // Gauss-Hermite quadrature with five nodes.
      constexpr std::array nodes{1.355626179974266, 2.856970013872806};
      constexpr std::array weights{0.2220759220056126, 0.01125741132772069};
      const double centre = scale.back(mean);
      double first = 0;
      double second = 0;
      for (std::size_t i = 0; i < 4 && variance > 0; ++i) {
        const double step = (i % 2 == 0 ? 1 : -1) * nodes[i / 2] * std::sqrt(variance);
        const double offset = scale.back(mean + step) - centre;
        first += weights[i / 2] * offset;
        second += weights[i / 2] * offset * offset;
      }
      return {centre + first, std::max(0.0, second - first * first)};
    }
  }
}

}  // namespace winnow
