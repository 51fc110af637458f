#include "situation.hpp"

namespace winnow::learning {

Doubt Situation::doubt(const Matrix& points) const {
  Doubt result{question.predict(points), Matrix(points.rows(), question.outputs())};
  for (std::size_t j = 0; j < question.outputs(); ++j) {
    const Scale scale = question.scale(j);
    for (std::size_t i = 0; i < points.rows(); ++i) {
      // The slope between one sd down and one up, which stays above 0 at the end of a scale.
      const double mean = result.prediction.mean(i, j);
      const double step = std::sqrt(result.prediction.variance(i, j)) + 1e-9 * std::abs(mean);
      const double slope = (scale.back(mean + step) - scale.back(mean - step)) / (2 * step);
      const double gain = slope / question.se_threshold(j);
      result.gain(i, j) = std::isfinite(gain) ? gain : 0;
    }
  }
  return result;
}

std::vector<double> Situation::worst_errors(const Matrix& points) const {
  std::vector<double> worst(points.rows());
  host.parallel_blocks(points.rows(), 256, [&](std::size_t first, std::size_t count) {
    host.throw_if_cancelled();
    const Doubt part = doubt(points.slice(first, count));
    for (std::size_t i = 0; i < count; ++i) {
      if (failing.holds(points.row(first + i))) continue;
      for (std::size_t j = 0; j < question.outputs(); ++j)
        worst[first + i] = std::max(worst[first + i], part.se(i, j));
    }
  });
  return worst;
}

}  // namespace winnow::learning
