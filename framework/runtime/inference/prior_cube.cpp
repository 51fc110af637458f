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
  if (space_.constraints().empty() || !space_.has_independent_priors())
    return uniform_points(count, space_.dimension(), random);
  return feasible_points(SpaceView(by_prior_).space(), count, host, random);
}

Matrix PriorCube::design(const FirstDesign& design, std::size_t usual, std::size_t most,
                         const Host& host, std::uint64_t seed) const {
  if (space_.has_independent_priors())
    return unit_points(design.generate(by_prior_, usual, most, seed));
  Random random(seed);
  // A design would apply the constraints before the correlations or links.
  return unit_points(space_.constraints().empty()
                         ? feasible(design.generate(by_prior_, usual, most, seed))
                         : feasible(draw(usual, host, random)));
}

Matrix PriorCube::with_rows_of(const PriorTable& table, const Matrix& points,
                               Random& random) const {
  Matrix placed(0, points.columns());
  std::vector<double> inputs(space_.all().size());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const auto row = table.rows.row(random.below(table.rows.rows()));
    for (std::size_t c = 0; c < row.size(); ++c) inputs[space_.place_of(table.inputs[c])] = row[c];
    std::vector<double> point = points.slice(i, 1).values();
    bool in_range = true;
    for (const auto& [k, given, parents] : space_.links()) {
      if (std::ranges::count(table.inputs, space_.all()[k].name) == 0) continue;
      const Prior prior = given(inputs);
      in_range &= inputs[k] >= prior.lower && inputs[k] <= prior.upper;
      point[space_.axis_of(k)] = prior.share_below(inputs[k]);
    }
    if (in_range) placed.add_row(point);
  }
  return placed;
}

Matrix PriorCube::feasible_draws(std::size_t count, const Host& host, Random& random,
                                 std::span<const PriorTable> tables) const {
  constexpr int most_batches = 1000;
  Matrix draws(0, space_.dimension());
  if (space_.dimension() == 0) return {count, 0};
  for (int batch = 0; batch < most_batches && draws.rows() < count; ++batch) {
    Matrix points = draw(count, host, random);
    for (const PriorTable& table : tables) points = with_rows_of(table, points, random);
    draws.add_rows(feasible(points));
  }
  if (draws.rows() < count)
    throw InputError(
        "under one draw of the priors in a thousand meets the ranges and the constraints. Loosen "
        "those, or change the priors.");
  return draws.slice(0, count);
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
  return space_.links().empty() ? points : with_links_followed(std::move(points));
}

Matrix PriorCube::with_links_followed(Matrix points) const {
  // The ends of an unbounded prior would be infinite.
  constexpr double tail = 1e-15;
  Matrix inputs = by_prior_.inputs_at(points);
  for (const auto& [k, given, parents] : space_.links()) {
    const std::size_t axis = space_.axis_of(k);
    for (std::size_t i = 0; i < points.rows(); ++i) {
      if (std::isnan(points(i, 0))) continue;
      const Prior prior = given(inputs.row(i));
      if (!prior.is_proper() || !(prior.kept() > 0)) {
        points(i, 0) = std::nan("");
        continue;
      }
      inputs(i, k) = prior.quantile(std::clamp(points(i, axis), tail, 1 - tail));
      points(i, axis) = space_.all()[k].to_unit(inputs(i, k));
    }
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
  const Matrix inputs =
      space_.links().empty() ? Matrix() : by_prior_.inputs_at(shares_with_scores(scores));
  for (const auto& [k, given, parents] : space_.links()) {
    for (std::size_t i = 0, axis = space_.axis_of(k); i < points.rows(); ++i) {
      const Prior prior = given(inputs.row(i));
      points(i, axis) =
          prior.is_proper() && prior.kept() > 0 ? prior.share_below(inputs(i, k)) : 0.5;
    }
  }
  return points;
}

}  // namespace winnow
