#include "numerics/geometry/boundary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/geometry/polytope.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/sampling/sobol.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// Moves each point that is outside toward its row of `inner`, by bisection.
void pull_inside(const Space& space, Matrix& points, const Matrix& inner) {
  if (!space.constrained()) return;
  const Matrix outer = points;
  std::vector<double> outside(points.rows(), 0);
  std::vector<double> inside(points.rows(), 1);
  const auto place = [&](const std::vector<double>& shares) {
    for (std::size_t i = 0; i < points.rows(); ++i) {
      for (std::size_t k = 0; k < points.columns(); ++k)
        points(i, k) = std::lerp(outer(i, k), inner(i, k), shares[i]);
    }
  };
  std::vector<double> trial(points.rows());
  for (int step = 0; step < 32; ++step) {
    // Most points are inside already, or outside only by rounding.
    for (std::size_t i = 0; i < trial.size(); ++i)
      trial[i] =
          step < 2 ? std::min(step * 1e-12, inside[i]) : std::midpoint(outside[i], inside[i]);
    place(trial);
    const std::vector<double> violation = space.violation(points);
    for (std::size_t i = 0; i < trial.size(); ++i)
      (violation[i] == 0 ? inside : outside)[i] = trial[i];
  }
  place(inside);
}

/// Half are blends of a few corners. The rest are uniform draws with some inputs sent to an end.
Matrix face_points(const Space& space, const Cover& cover, Random& random) {
  Matrix points = cover.uniform;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const std::span<double> point = points.row(i);
    if (i % 2 == 0) {
      const double share = random.uniform(0.3, 1);
      for (double& x : point) x = random.chance(share) ? std::round(x) : x;
      continue;
    }
    double total = 0;
    for (std::size_t left = 2 + random.below(2); left > 0; --left) {
      const auto corner = cover.corners.row(random.below(cover.corners.rows()));
      const double weight = random.exponential();
      total += weight;
      for (std::size_t k = 0; k < point.size(); ++k)
        point[k] = std::lerp(point[k], corner[k], weight / total);
    }
  }
  pull_inside(space, points, cover.uniform);
  space.snap(points);
  return points;
}

}  // namespace

bool has_few_corners(const Space& space) {
  return space.dimension() <= (space.constrained() ? 13 : 16);
}

Matrix feasible_corners(const Space& space, std::size_t count, std::span<const double> inner,
                        Random& random) {
  Matrix points;
  if (has_few_corners(space)) {
    points = polytope_vertices(space.dimension(), space.half_spaces());
    space.from_linear(points);
  } else {
    points = uniform_points(count, space.dimension(), random);
    std::transform(points.data(), points.data() + points.values().size(), points.data(),
                   [](double x) { return std::round(x); });
  }
  Matrix inners(0, inner.size());
  while (inners.rows() < points.rows()) inners.add_row(inner);
  pull_inside(space, points, inners);
  space.snap(points);
  return Sites(points).points;
}

Cover Cover::of(const Space& space, std::size_t count, const Host& host, Random& random) {
  Cover cover{space.constrained() ? feasible_points(space, count, host, random)
                                  : sobol_points(count, space.dimension(), random),
              {},
              {}};
  space.snap(cover.uniform);
  cover.corners = feasible_corners(space, count, cover.uniform.row(0), random);
  if (cover.corners.empty()) cover.corners = cover.uniform.slice(0, 1);
  if (cover.corners.rows() > count)
    cover.corners = cover.corners.select(draw_indices(cover.corners.rows(), count, random));
  cover.faces = face_points(space, cover, random);
  return cover;
}

Matrix Cover::all() const {
  Matrix points = uniform;
  points.add_rows(corners);
  points.add_rows(faces);
  return points;
}

}  // namespace winnow
