#include "methods/posterior/emulated/chart.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// √12: a uniform prior of this length has an sd of 1.
constexpr double flat_length = 3.4641016151377544;
/// Places keep clear of the cube's faces, on which a sampler's probits would be infinite.
constexpr double face_margin = 1e-9, furthest_score = 7;
/// A longer list of numbers is taken for a grid along an ordered input.
constexpr std::size_t most_unordered_numbers = 32;

double log_offset(const InputRange& input) {
  const double margin = input.integer ? 0.5 : 0;
  const bool suits =
      !input.has_prior() && !input.log && input.values.empty() && input.lower > margin;
  return suits ? (input.lower - margin) / (input.upper - input.lower + 2 * margin) : 0;
}

}  // namespace

Chart::Chart(const PriorCube& cube, bool with_logs) : cube_(&cube) {
  for (const InputRange& input : cube.by_prior().varied()) {
    Axis& axis = axes_.emplace_back(Axis{.offset = with_logs ? log_offset(input) : 0});
    if (input.levels() > 0) continue;
    axis.kind = input.has_prior() ? Axis::normal_score : axis.offset > 0 ? Axis::log : Axis::plain;
    if (axis.kind != Axis::log) continue;
    axis.log_length = std::log1p(1 / axis.offset);
    axis.log_slope = std::log(axis.offset * axis.log_length);
  }
}

bool Chart::offers_logs(const PriorCube& cube) {
  return std::ranges::any_of(cube.by_prior().varied(), [](const InputRange& input) {
    return log_offset(input) > 0 && !input.is_only_scatter();
  });
}

Matrix Chart::places(Matrix cube_points) const {
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    const auto [kind, offset, log_length, log_slope] = axes_[k];
    for (std::size_t i = 0; i < cube_points.rows(); ++i) {
      double& x = cube_points(i, k);
      x = kind == Axis::normal_score ? normal_quantile(std::clamp(x, 1e-15, 1 - 1e-15))
          : kind == Axis::log        ? flat_length * std::log1p(x / offset) / log_length
                                     : flat_length * x;
    }
  }
  return cube_points;
}

Matrix Chart::cube_points(Matrix places) const {
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    const auto [kind, offset, log_length, log_slope] = axes_[k];
    for (std::size_t i = 0; i < places.rows(); ++i) {
      double& x = places(i, k);
      x = kind == Axis::normal_score ? normal_cdf(x)
          : kind == Axis::log        ? offset * std::expm1(x * log_length / flat_length)
                                     : x / flat_length;
    }
  }
  return places;
}

double Chart::prior_energy(std::span<const double> place) const {
  double energy = 0;
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    const auto [kind, offset, log_length, log_slope] = axes_[k];
    if (kind == Axis::normal_score) energy += square(place[k]) / 2;
    if (kind == Axis::log) energy -= place[k] * log_length / flat_length + log_slope;
  }
  return energy;
}

double Chart::lowest(std::size_t k) const { return is_normal(k) ? -furthest_score : face_margin; }
double Chart::highest(std::size_t k) const {
  return is_normal(k) ? furthest_score : flat_length - face_margin;
}

bool Chart::is_unordered(std::size_t k) const {
  const InputRange& range = input(k);
  return !range.labels.empty() ||
         (!range.values.empty() && range.values.size() <= most_unordered_numbers);
}

double Chart::cell_middle(std::size_t k, double place) const {
  return flat_length * input(k).to_unit(input(k).from_unit(place / flat_length));
}

double Chart::cell_width(std::size_t k, double place) const {
  const InputRange& range = input(k);
  if (!range.integer) return flat_length / static_cast<double>(range.levels());
  const double value = range.from_unit(place / flat_length);
  return flat_length * (range.to_unit(value + 0.5) - range.to_unit(value - 0.5)) + face_margin;
}

std::vector<double> Chart::cells_beside(std::size_t k, double place) const {
  const InputRange& range = input(k);
  const double own = range.from_unit(place / flat_length);
  const double step = 1 / static_cast<double>(range.levels());
  const std::vector<double> values = range.integer ? std::vector{own - 1, own + 1}
                                     : is_unordered(k)
                                         ? range.values
                                         : std::vector{range.from_unit(place / flat_length - step),
                                                       range.from_unit(place / flat_length + step)};
  std::vector<double> middles;
  for (const double value : values) {
    if (value != own && value >= range.lower && value <= range.upper)
      middles.push_back(flat_length * range.to_unit(value));
  }
  return middles;
}

Matrix Chart::features(const Matrix& scores) const {
  // A run from a wider range may lie at or below 0.
  constexpr double least_share = 1e-3;
  Matrix all;
  std::vector<double> row;
  for (std::size_t i = 0; i < scores.rows(); ++i, row.clear()) {
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      const InputRange& range = input(k);
      if (range.is_only_scatter()) continue;
      const double score = scores(i, k);
      const double offset = axes_[k].offset;
      if (range.labels.empty())
        row.push_back(offset > 0 ? std::log(std::max(score + offset, least_share * offset))
                                 : score);
      if (!is_unordered(k)) continue;
      const double chosen = range.from_unit(range.by_prior ? normal_cdf(score) : score);
      for (const double value : range.values) row.push_back(value == chosen ? 1 : 0);
    }
    // An emulator needs an input, even if the model has none.
    if (row.empty()) row.push_back(0);
    all.add_row(row);
  }
  return all;
}

}  // namespace winnow::posterior
