#include "numerics/statistics/kernel_density.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// Multiplies each product by one input's kernel between x and that centre.
void apply_kernels(double x, std::span<const double> centres, double half_width,
                   std::span<double> products) {
  if (half_width >= 1) return;
  const double rate = 1 / half_width;
  const auto bump = [&](double gap) {
    const double height = 1 - square(gap * rate);
    return square(height + std::abs(height));  // 4 max(height, 0)², without a branch
  };
  for (std::size_t c = 0; c < centres.size(); ++c)
    products[c] *= (15.0 / 64) * rate *
                   (bump(x - centres[c]) + bump(x + centres[c]) + bump(2 - x - centres[c]));
}

std::vector<std::vector<double>> columns_of(const Matrix& points) {
  std::vector<std::vector<double>> columns;
  while (columns.size() < points.columns()) columns.push_back(points.column(columns.size()));
  return columns;
}

double mean_product(std::span<const double> products) {
  return std::reduce(products.begin(), products.end()) / static_cast<double>(products.size());
}

}  // namespace

KernelDensity::KernelDensity(Matrix centres, std::vector<double> half_widths)
    : centres_(std::move(centres)), half_widths_(std::move(half_widths)) {}

std::vector<double> KernelDensity::choose_widths(const Matrix& points,
                                                 std::span<const std::size_t> groups,
                                                 std::size_t most_predicted) {
  const auto columns = columns_of(points);
  const std::size_t count = points.rows();
  const std::size_t stride = (count + most_predicted - 1) / most_predicted;
  std::vector<double> widths;
  widths.reserve(columns.size());
  for (const auto& column : columns)
    widths.push_back(std::clamp(4 * std::sqrt(variance_of(column)), 1e-9, 0.9));

  for (int sweep = 0; sweep < 3; ++sweep) {
    for (std::size_t k = 0; k < widths.size(); ++k) {
      std::vector<double> trials{1};
      for (int step = 3; step >= -6; --step)
        trials.push_back(std::min(0.99, widths[k] * std::pow(1.4, step)));
      std::vector<double> scores(trials.size());
      scores[0] = 1;  // a uniform input has one number fewer to fit
      for (std::size_t i = 0; i < count; i += stride) {
        std::vector<double> others(count);
        for (std::size_t c = 0; c < count; ++c) others[c] = groups[c] != groups[i] ? 1 : 0;
        for (std::size_t m = 0; m < widths.size(); ++m) {
          if (m != k) apply_kernels(points(i, m), columns[m], widths[m], others);
        }
        for (std::size_t t = 0; t < trials.size(); ++t) {
          std::vector<double> products = others;
          apply_kernels(points(i, k), columns[k], trials[t], products);
          // A little of the uniform keeps one stray point from deciding.
          scores[t] += std::log(mean_product(products) + 0.01);
        }
      }
      widths[k] = trials[std::ranges::max_element(scores) - scores.begin()];
    }
  }
  return widths;
}

std::vector<double> KernelDensity::densities(const Matrix& points, const Host& host) const {
  const auto columns = columns_of(centres_);
  std::vector<double> result(points.rows());
  host.parallel_blocks(points.rows(), 512, [&](std::size_t first, std::size_t count) {
    std::vector<double> products;
    for (std::size_t i = first; i < first + count; ++i) {
      products.assign(centres_.rows(), 1);
      for (std::size_t k = 0; k < columns.size(); ++k)
        apply_kernels(std::clamp(points(i, k), 0.0, 1.0), columns[k], half_widths_[k], products);
      result[i] = mean_product(products);
    }
  });
  return result;
}

void KernelDensity::draw(std::span<double> point, Random& random) const {
  const auto centre = centres_.row(random.below(centres_.rows()));
  for (std::size_t k = 0; k < point.size(); ++k) {
    // The median of five uniforms has the biweight density.
    std::array<double, 5> draws{};
    for (double& value : draws) value = random.uniform();
    if (half_widths_[k] >= 1) {
      point[k] = draws[0];
      continue;
    }
    std::ranges::nth_element(draws, draws.begin() + 2);
    point[k] = 1 - std::abs(1 - std::abs(centre[k] + half_widths_[k] * (2 * draws[2] - 1)));
  }
}

}  // namespace winnow
