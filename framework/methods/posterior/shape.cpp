#include "methods/posterior/shape.hpp"

#include "numerics/algebra/principal_axes.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// A valley parts two modes if it is less dense than this share of the middle half of each.
constexpr double valley_density = 0.15;
/// A valley is measured over a twentieth of the smaller side's draws, and ten at least. Among many
/// draws, ten in a row can lie far apart by chance.
constexpr std::size_t least_valley_draws = 10, draws_per_valley_draw = 20;
constexpr std::size_t least_mode_draws = 15, most_judged_draws = 4000;

struct Valley {
  double density = valley_density;  ///< as a share of that of the thinner side
  std::vector<std::size_t> order{};
  std::size_t cut = 0;
};

void look_for_valley(const VectorXd& values, Valley& deepest) {
  std::vector<std::size_t> order = order_of(to_vector(values));
  const auto density = [&](std::size_t first, std::size_t last) {
    return static_cast<double>(last - first) /
           (values[index_of(order[last])] - values[index_of(order[first])] + 1e-300);
  };
  const std::size_t count = order.size();
  for (std::size_t cut = least_mode_draws; cut + least_mode_draws <= count; ++cut) {
    const std::size_t rest = count - cut;
    const double sides =
        std::min(density(cut / 4, 3 * cut / 4), density(cut + rest / 4, cut + 3 * rest / 4));
    const std::size_t valley_draws =
        std::max(least_valley_draws, std::min(cut, rest) / draws_per_valley_draw);
    const double share = density(cut - valley_draws / 2, cut + valley_draws / 2) / sides;
    if (!(share < deepest.density)) continue;
    std::size_t widest = cut;
    for (std::size_t at = cut - valley_draws / 2 + 1; at <= cut + valley_draws / 2; ++at) {
      if (density(at - 1, at) < density(widest - 1, widest)) widest = at;
    }
    deepest = {share, order, widest};
  }
}

/// Splits the rows at the deepest valley along any input or principal axis, until none is left.
void split_into_modes(const MatrixXd& places, const std::vector<std::size_t>& rows,
                      std::vector<std::vector<std::size_t>>& modes) {
  constexpr Index most_axes = 8;
  MatrixXd own = places(rows, Eigen::indexing::all);
  own.rowwise() -= own.colwise().mean();
  for (Index k = 0; k < own.cols(); ++k) own.col(k).normalize();
  const MatrixXd turned = own * principal_axes(own, std::min(most_axes, own.cols()));
  Valley deepest;
  for (const MatrixXd* views : {&std::as_const(own), &turned}) {
    for (Index k = 0; k < views->cols(); ++k) look_for_valley(views->col(k), deepest);
  }
  if (deepest.order.empty()) {
    modes.push_back(rows);
    return;
  }
  split_into_modes(places, elements_at(rows, std::span(deepest.order).first(deepest.cut)), modes);
  split_into_modes(places, elements_at(rows, std::span(deepest.order).subspan(deepest.cut)), modes);
}

/// A discrete input's draws fill each value's cell of the cube, so only an empty cell parts modes.
/// Listed values are left out, since each has a probability of its own.
std::vector<PosteriorMode> modes_of(const Matrix& draws, const PriorCube& cube) {
  const InputSpace& space = cube.space();
  // Draws from a table repeat its rows, and the gaps between a few rows are no valleys.
  const bool has_rows_enough = 4 * Sites(draws).size() > draws.rows();
  const std::vector<std::size_t> ordered = indices_where(space.dimension(), [&](std::size_t k) {
    return cube.table().empty() ? space.varied()[k].values.empty()
                                : has_rows_enough && space.varied()[k].levels() == 0;
  });
  std::vector<std::vector<std::size_t>> groups;
  if (ordered.empty()) {
    groups.push_back(first_indices(draws.rows()));
  } else {
    split_into_modes(to_eigen(draws)(Eigen::indexing::all, ordered), first_indices(draws.rows()),
                     groups);
  }
  std::vector<PosteriorMode> modes;
  for (const std::vector<std::size_t>& rows : groups) {
    const Matrix units = cube.unit_points(draws.select(rows));
    PosteriorMode& mode = modes.emplace_back(
        PosteriorMode{static_cast<double>(rows.size()) / static_cast<double>(draws.rows())});
    for (const auto& [name, input] : input_ranges(space, units, units))
      mode.medians.emplace_back(name, input.median);
  }
  std::ranges::stable_sort(modes, std::greater(), &PosteriorMode::weight);
  return modes;
}

/// The data press an input against an end of its range if they narrow it, and it is densest there.
ByName<double> pressed_bounds(const Matrix& draws, const PriorCube& cube) {
  // A flat prior has an sd of 0.29. Half a normal has 24% of its draws within half an sd of its
  // end.
  constexpr double narrowed_sd = 0.2, pressing_share = 0.25;
  const Matrix units = cube.unit_points(draws);
  ByName<double> bounds;
  for (std::size_t k = 0; k < units.columns(); ++k) {
    const InputRange& input = cube.space().varied()[k];
    if (input.levels() > 0 || variance_of(draws.column(k)) > square(narrowed_sd)) continue;
    const std::vector<double> values = units.column(k);
    const double near = std::sqrt(variance_of(values)) / 2;
    for (const double end : {0.0, 1.0}) {
      const auto count =
          std::ranges::count_if(values, [&](double u) { return std::abs(u - end) < near; });
      if (static_cast<double>(count) > pressing_share * static_cast<double>(values.size()))
        bounds.emplace_back(input.name, input.from_unit(end));
    }
  }
  return bounds;
}

}  // namespace

PosteriorShape shape_of(const Matrix& draws, const PriorCube& cube, bool may_be_point) {
  // What is left of an input's range is then only the sliver of error that exact targets are given.
  constexpr double point_sd = 20 * tuning::exact_target_share;
  const Matrix some = draws.slice(0, std::min(draws.rows(), most_judged_draws));
  const Matrix units = cube.unit_points(some);
  const bool is_point =
      may_be_point && std::ranges::all_of(first_indices(units.columns()), [&](std::size_t k) {
        return variance_of(units.column(k)) < square(point_sd);
      });
  return {modes_of(some, cube),
          cube.table().empty() ? pressed_bounds(some, cube) : ByName<double>(), is_point};
}

}  // namespace winnow::posterior
