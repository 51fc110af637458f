#include "numerics/outputs/replicates.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

struct RowOrder {
  bool operator()(std::span<const double> a, std::span<const double> b) const {
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  }
};
using RowIndex = std::map<std::span<const double>, std::size_t, RowOrder>;

}  // namespace

Sites::Sites(const Matrix& inputs) : points(0, inputs.columns()) {
  RowIndex seen;
  for (std::size_t row = 0; row < inputs.rows(); ++row) {
    const auto [entry, fresh] = seen.emplace(inputs.row(row), runs.size());
    if (fresh) {
      points.add_row(inputs.row(row));
      runs.emplace_back();
    }
    runs[entry->second].push_back(row);
  }
}

Sites Sites::select(std::span<const std::size_t> sites) const {
  Sites chosen{Matrix()};
  chosen.points = points.select(sites);
  chosen.runs = elements_at(runs, sites);
  return chosen;
}

std::vector<Replicates> collapse(const Sites& sites, const Matrix& outputs, std::size_t output,
                                 const Scale& scale) {
  std::vector<Replicates> collapsed(sites.size());
  for (std::size_t site = 0; site < sites.size(); ++site) {
    auto& [count, mean, variance] = collapsed[site];
    for (const std::size_t row : sites.runs[site]) {
      const double value = scale.forward(outputs(row, output));
      if (!std::isfinite(value)) continue;
      const double step = value - mean;
      mean += step / ++count;
      variance += step * (value - mean);
    }
    variance = count > 1 ? variance / (count - 1) : 0;
  }
  return collapsed;
}

std::vector<std::size_t> sites_with_values(std::span<const Replicates> sites) {
  return indices_where(sites.size(), [&](std::size_t site) { return sites[site].count > 0; });
}

bool agreement_is_telling(const Sites& sites, const Matrix& outputs, std::size_t output) {
  // Two fractions agree by chance as often as two shares out of twenty would, so three pairs that
  // agree are enough.
  constexpr double fraction_chance = 0.05, telling_chance = 1e-3;
  const std::vector<Replicates> all = collapse(sites, outputs, output);
  std::map<double, std::size_t> counts;
  for (const Replicates& site : all) {
    if (site.differ()) return false;
    if (site.count > 0) ++counts[site.mean];
  }
  const auto commonest =
      std::ranges::max_element(counts, {}, [](const auto& one) { return one.second; });
  double chance = 1;
  for (const Replicates& site : all) {
    if (site.count < 2 || site.mean == 0 ||
        (site.mean == commonest->first && commonest->second > 1))
      continue;
    // Two Poisson counts with a mean of m agree with a chance of about 1 / √(4π m).
    const double count_chance =
        std::max(fraction_chance, 1 / std::sqrt(4 * std::numbers::pi * std::abs(site.mean)));
    chance *= site.mean == std::round(site.mean) ? count_chance : fraction_chance;
  }
  return chance < telling_chance;
}

std::vector<std::size_t> find_rows(const Matrix& points, const Matrix& known) {
  RowIndex index;
  for (std::size_t row = 0; row < known.rows(); ++row) index.emplace(known.row(row), row);
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const auto found = index.find(points.row(i));
    rows.push_back(found != index.end() ? found->second : known.rows());
  }
  return rows;
}

}  // namespace winnow
