#include "methods/shared/binning.hpp"

#include <algorithm>
#include <charconv>
#include <functional>
#include <nlohmann/json.hpp>
#include <winnow/platform/numbers.hpp>

#include "numerics/sampling/sobol.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/space_view.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::page {

std::vector<double> rounded(std::span<const double> values, int digits) {
  std::vector<double> result(values.begin(), values.end());
  for (double& value : result) {
    std::array<char, 32> text{};
    const char* end = std::to_chars(text.data(), text.data() + text.size(), value,
                                    std::chars_format::general, digits)
                          .ptr;
    value = platform::read_real({text.data(), end}).value_or(value);
  }
  return result;
}

Json spread_of(std::vector<double> values) {
  values = finite_values(std::move(values));
  if (values.empty()) return nullptr;
  std::vector<double> levels{0.05, 0.25, 0.5, 0.75, 0.95};
  for (double& level : levels) level = quantile_of(values, level);
  return rounded(levels, 6);
}

Matrix even_draws(const StoredStudy& study, std::size_t count, bool by_prior) {
  const InputSpace& own = study.problem().space;
  const InputSpace space = by_prior ? own.by_prior() : own;
  Random random(study.problem().seed);
  if (by_prior && !own.links().empty()) {
    const PriorCube cube(own);
    return cube.unit_points(cube.feasible_draws(count, study.host(), random));
  }
  Matrix points = space.constraints().empty()
                      ? sobol_points(count, space.dimension(), random)
                      : feasible_points(SpaceView(space).space(), count, study.host(), random);
  if (by_prior) points = own.from_prior_shares(points);
  for (std::size_t i = 0; i < points.rows(); ++i) own.snap(points.row(i));
  return points;
}

std::size_t bins_of(const InputRange& input, std::size_t usual, bool counts) {
  // Bins that held unequal numbers of values would show a pattern that is not there.
  return input.levels() > 0 && 2 * input.levels() <= (counts ? 5 : 2) * usual ? input.levels()
                                                                              : usual;
}

std::size_t bin_of(double position, std::size_t bins) {
  return std::min(bins - 1, static_cast<std::size_t>((position > 0 ? std::min(position, 1.0) : 0) *
                                                     static_cast<double>(bins)));
}

std::vector<double> histogram(const InputSpace& space, const Matrix& points, std::size_t k,
                              std::size_t usual, Window window) {
  std::vector<double> shares(bins_of(space.varied()[k], usual, true));
  for (const double place : points.column(k)) {
    if (window.holds(place))
      shares[bin_of(window.share_of(place), shares.size())] +=
          1 / static_cast<double>(points.rows());
  }
  return shares;
}

Json marginals(const InputSpace& space, const Matrix& prior, const Matrix& draws,
               std::size_t bins) {
  Json all = Json::array();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    all.push_back({{"prior", rounded(histogram(space, prior, k, bins))},
                   {"draws", rounded(histogram(space, draws, k, bins))}});
  }
  return all;
}

std::vector<std::size_t> leading_inputs(const Matrix& points, std::span<const double> values,
                                        std::size_t most) {
  constexpr std::size_t slices = 16;
  const double mean = mean_of(values);
  std::vector<double> keys(points.columns());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    std::array<double, slices> sums{};
    std::array<double, slices> counts{};
    for (std::size_t i = 0; i < points.rows(); ++i) {
      sums.at(bin_of(points(i, k), slices)) += std::isfinite(mean) ? values[i] - mean : 0;
      ++counts.at(bin_of(points(i, k), slices));
    }
    for (std::size_t slice = 0; slice < slices; ++slice)
      keys[k] -= square(sums[slice]) / std::max(counts[slice], 1.0);
  }
  return indices_of_lowest(keys, most);
}

PairCells::PairCells(const InputSpace& space, std::vector<std::size_t> inputs, bool counts)
    : inputs_(std::move(inputs)), windows_(space.dimension()), bin_counts_(space.dimension()) {
  const std::size_t count = inputs_.size();
  const std::size_t usual = count == 1 ? 100 : count == 2 ? 32 : count <= 4 ? 20 : 12;
  for (const std::size_t k : inputs_) bin_counts_[k] = bins_of(space.varied()[k], usual, counts);
  const auto add = [&](std::size_t x, std::size_t y) {
    const Pair& pair =
        pairs_.emplace_back(Pair{x, y, bin_counts_[x], x == y ? 1 : bin_counts_[y], size_});
    size_ += pair.columns * pair.rows;
  };
  if (count == 1) add(inputs_[0], inputs_[0]);
  for (std::size_t b = 1; b < count; ++b) {
    for (std::size_t a = 0; a < b; ++a) add(inputs_[a], inputs_[b]);
  }
}

PairCells::PairCells(const InputSpace& space, std::vector<std::size_t> inputs,
                     std::vector<Window> windows)
    : PairCells(space, std::move(inputs), true) {
  windows_ = std::move(windows);
}

std::vector<std::vector<std::size_t>> PairCells::bins(const Matrix& points,
                                                      const Host& host) const {
  std::vector<std::vector<std::size_t>> all(windows_.size());
  host.parallel_for(inputs_.size(), [&](std::size_t index) {
    const std::size_t k = inputs_[index];
    for (const double place : points.column(k))
      all[k].push_back(window(k).holds(place) ? bin_of(window(k).share_of(place), bin_counts_[k])
                                              : outside);
  });
  return all;
}

std::vector<double> PairCells::densities(const Matrix& points,
                                         std::span<const double> weights) const {
  std::vector<double> result(size_);
  for (const Pair& pair : pairs_) {
    const double area = window(pair.x).width() * (pair.x == pair.y ? 1 : window(pair.y).width()) /
                        static_cast<double>(pair.columns * pair.rows);
    for (std::size_t i = 0; i < points.rows(); ++i) {
      if (holds(pair, points.row(i))) result[cell(pair, points.row(i))] += weights[i] / area;
    }
  }
  return result;
}

std::vector<double> PairCells::means(const Matrix& points, std::span<const double> values) const {
  std::vector<double> result(size_);
  std::vector<double> counts(size_);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (const Pair& pair : pairs_) {
      const std::size_t place = cell(pair, points.row(i));
      result[place] += values[i];
      ++counts[place];
    }
  }
  std::ranges::transform(result, counts, result.begin(), std::divides());
  return result;
}

Json PairCells::to_json(std::span<const double> lower, std::span<const double> upper) const {
  Json json{{"inputs", inputs_}, {"pairs", Json::array()}};
  for (const Pair& pair : pairs_) {
    const auto part = [&](std::span<const double> layer) {
      return rounded(layer.subspan(pair.first_cell, pair.columns * pair.rows), 5);
    };
    json["pairs"].push_back({{"x", pair.x},
                             {"y", pair.y},
                             {"columns", pair.columns},
                             {"rows", pair.rows},
                             {"layers", Json::array({part(lower), part(upper)})}});
  }
  return json;
}

}  // namespace winnow::page
