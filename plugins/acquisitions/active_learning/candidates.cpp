#include "candidates.hpp"

#include "numerics/optimisation/climb.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"
#include "triangulation.hpp"

namespace winnow::learning {
namespace {

std::vector<std::size_t> highest(const std::vector<double>& values, std::size_t count) {
  std::vector<std::size_t> order = order_of(values);
  std::ranges::reverse(order);
  order.resize(std::min(count, order.size()));
  return order;
}

/// Returns a point in each simplex: the mean of its corners, weighted by that row of `weights`.
Matrix blend(const Matrix& nodes, const std::vector<Simplex>& simplices, const Matrix& weights) {
  Matrix points(simplices.size(), nodes.columns());
  for (std::size_t i = 0; i < simplices.size(); ++i) {
    double total = 0;
    for (std::size_t corner = 0; corner < weights.columns(); ++corner) {
      if (weights(i, corner) == 0) continue;
      total += weights(i, corner);
      for (std::size_t k = 0; k < nodes.columns(); ++k)
        points(i, k) =
            std::lerp(points(i, k), nodes(simplices[i][corner], k), weights(i, corner) / total);
    }
  }
  return points;
}

}  // namespace

Matrix simplex_candidates(const Situation& situation, const Matrix& corners, std::size_t count,
                          Random& random) {
  const Space space = situation.question.space();
  const std::size_t dimension = space.dimension();
  Matrix nodes = situation.sites;
  nodes.add_rows(corners);
  nodes = Sites(nodes).points;
  // Each further input multiplies the simplices by about five.
  if (dimension > 6 || static_cast<double>(nodes.rows()) * std::pow(5, dimension) > 4e6) return {};
  const std::vector<Simplex> all = triangulate(nodes);

  Matrix points;
  const auto heights = [&](const std::vector<Simplex>& simplices, const Matrix& weights) {
    points = blend(nodes, simplices, weights);
    space.snap(points);
    std::vector<double> errors = situation.worst_errors(points);
    const std::vector<double> violation = space.violation(points);
    for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = violation[i] > 0 ? -1 : errors[i];
    return errors;
  };
  const std::vector<Simplex> simplices =
      elements_at(all, highest(heights(all, Matrix(all.size(), dimension + 1, 1)), count));

  Matrix weights(simplices.size(), dimension + 1, 1);
  std::vector<double> reached = heights(simplices, weights);
  for (std::size_t step = 0; step < 8 * (dimension + 1); ++step) {
    Matrix trial = weights;
    for (std::size_t i = 0; i < trial.rows(); ++i) {
      double& weight = trial(i, step % trial.columns());
      weight = std::max(0.0, weight + random.normal(0, 0.8));
      if (std::ranges::max(trial.row(i)) == 0) weight = 1;
    }
    const std::vector<double> values = heights(simplices, trial);
    for (std::size_t i = 0; i < trial.rows(); ++i) {
      if (values[i] <= reached[i]) continue;
      reached[i] = values[i];
      std::ranges::copy(trial.row(i), weights.row(i).begin());
    }
  }
  heights(simplices, weights);
  return feasible_rows(space, points.select(highest(reached, count)));
}

Matrix drawn_candidates(const Situation& situation, const Cover& cover, std::size_t count,
                        Random& random) {
  const Heights errors = [&](const Matrix& points) { return situation.worst_errors(points); };
  const Matrix pool = cover.all();
  const std::vector<double> of_pool = errors(pool);
  Matrix peaks = pool.select(draw_indices(pool.rows(), count / 3, random));
  climb(situation.question.space(), peaks, errors, cover.corners, 30, random);
  Matrix points = pool.select(highest(of_pool, count / 3));
  points.add_rows(peaks);
  return points;
}

}  // namespace winnow::learning
