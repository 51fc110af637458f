#include "runtime/inference/prior_cube.hpp"

#include <numeric>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow {

PriorCube::PriorCube(const InputSpace& space, const Matrix& rows) : PriorCube(space) {
  for (std::size_t k = 0; k < space.dimension() && !rows.empty(); ++k) {
    std::ranges::sort(ranked_.emplace_back(space.varied()[k].levels() > 0 ? std::vector<double>()
                                                                          : rows.column(k)));
  }
  table_ = ranks_of(rows);
}

Matrix PriorCube::ranks_of(Matrix unit_points) const {
  for (std::size_t k = 0; k < unit_points.columns(); ++k) {
    for (std::size_t i = 0; i < unit_points.rows() && is_ranked(k); ++i) {
      const auto [first, last] =
          std::equal_range(ranked_[k].begin(), ranked_[k].end(), unit_points(i, k));
      unit_points(i, k) = (static_cast<double>(first - ranked_[k].begin()) +
                           static_cast<double>(last - first) / 2) /
                          static_cast<double>(ranked_[k].size());
    }
  }
  return unit_points;
}

Matrix PriorCube::draw(std::size_t count, const Host& host, Random& random) const {
  if (!table_.empty()) {
    std::vector<std::size_t> rows(count);
    for (std::size_t& row : rows) row = random.below(table_.rows());
    return table_.select(rows);
  }
  if (space_.constraints().empty() || !space_.correlated().empty())
    return uniform_points(count, space_.dimension(), random);
  return feasible_points(SpaceView(by_prior_).space(), count, host, random);
}

Matrix PriorCube::design(const FirstDesign& design, std::size_t usual, std::size_t most,
                         const Host& host, std::uint64_t seed) const {
  if (space_.correlated().empty())
    return unit_points(design.generate(by_prior_, usual, most, seed));
  Random random(seed);
  // A design would apply the constraints before the correlations.
  return unit_points(feasible(space_.constraints().empty()
                                  ? design.generate(by_prior_, usual, most, seed)
                                  : draw(usual, host, random)));
}

Matrix PriorCube::shares(Matrix points) const {
  const std::vector<std::size_t>& correlated = space_.correlated();
  std::vector<double> normals(correlated.size());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    bool in_range = true;
    for (std::size_t a = 0; a < correlated.size(); ++a) {
      double& share = points(i, correlated[a]);
      normals[a] = normal_quantile(std::clamp(share, 1e-15, 1 - 1e-15));
      const Prior& prior = space_.varied()[correlated[a]].prior;
      const double value = prior.value_at(std::inner_product(
          normals.begin(), normals.end(), space_.correlation_factor().row(a).begin(), 0.0));
      in_range &= value >= prior.lower && value <= prior.upper;
      share = prior.share_below(value);
    }
    by_prior_.snap(points.row(i));
    if (!in_range) points(i, 0) = std::nan("");
  }
  return points;
}

Matrix PriorCube::scores_of_shares(Matrix shares) const {
  constexpr double tail = 1e-12;
  for (std::size_t k = 0; k < shares.columns(); ++k) {
    for (std::size_t i = 0; i < shares.rows() && (by_prior_.varied()[k].by_prior || is_ranked(k));
         ++i) {
      if (!std::isnan(shares(i, k)))
        shares(i, k) = normal_quantile(std::clamp(shares(i, k), tail, 1 - tail));
    }
  }
  return shares;
}

Matrix PriorCube::scores(const Matrix& points) const {
  Matrix placed = shares(points);
  // A table's rows have met the constraints already.
  if (space_.constraints().empty() || !table_.empty()) return scores_of_shares(std::move(placed));
  Matrix defined = placed;
  for (std::size_t i = 0; i < placed.rows(); ++i) defined(i, 0) = std::fmax(placed(i, 0), 0);
  const std::vector<double> violation = by_prior_.violation(defined);
  for (std::size_t i = 0; i < placed.rows(); ++i) {
    if (violation[i] > 0) placed(i, 0) = std::nan("");
  }
  return scores_of_shares(std::move(placed));
}

Matrix PriorCube::feasible(const Matrix& points) const {
  const Matrix placed = scores(points);
  return points.select(
      indices_where(points.rows(), [&](std::size_t i) { return !std::isnan(placed(i, 0)); }));
}

Matrix PriorCube::unit_points(const Matrix& points) const {
  Matrix units = space_.from_prior_shares(shares(points));
  for (std::size_t k = 0; k < units.columns(); ++k) {
    for (std::size_t i = 0; i < units.rows() && is_ranked(k); ++i) {
      const auto rank =
          static_cast<std::size_t>(units(i, k) * static_cast<double>(ranked_[k].size()));
      units(i, k) = ranked_[k][std::min(rank, ranked_[k].size() - 1)];
    }
  }
  return units;
}

Matrix PriorCube::scores_of_runs(const Matrix& unit_points) const {
  Matrix placed = ranks_of(unit_points);
  for (std::size_t k = 0; k < placed.columns(); ++k) {
    for (std::size_t i = 0; i < placed.rows() && by_prior_.varied()[k].by_prior; ++i) {
      const double place = unit_points(i, k);
      placed(i, k) = place >= 0 && place <= 1
                         ? by_prior_.varied()[k].to_unit(space_.varied()[k].from_unit(place))
                         : std::nan("");
    }
  }
  return scores_of_shares(std::move(placed));
}

Matrix PriorCube::shares_with_scores(Matrix scores) const {
  for (std::size_t k = 0; k < scores.columns(); ++k) {
    for (std::size_t i = 0; i < scores.rows() && by_prior_.varied()[k].by_prior; ++i)
      scores(i, k) = normal_cdf(scores(i, k));
  }
  return scores;
}

Matrix PriorCube::points_with_scores(const Matrix& scores) const {
  Matrix points = shares_with_scores(scores);
  const std::vector<std::size_t>& correlated = space_.correlated();
  std::vector<double> normals(correlated.size());
  for (std::size_t i = 0; i < points.rows() && !correlated.empty(); ++i) {
    for (std::size_t a = 0; a < correlated.size(); ++a) {
      const InputRange& input = by_prior_.varied()[correlated[a]];
      normals[a] = input.prior.score_of(input.from_unit(points(i, correlated[a])));
    }
    solve_lower(space_.correlation_factor(), normals);
    for (std::size_t a = 0; a < correlated.size(); ++a)
      points(i, correlated[a]) = normal_cdf(normals[a]);
  }
  return points;
}

}  // namespace winnow
