#include "methods/posterior/learned/scaled_data.hpp"

#include <map>

#include "methods/posterior/tuning.hpp"
#include "numerics/statistics/statistics.hpp"
#include "numerics/statistics/trend.hpp"

namespace winnow::posterior {
namespace {

/// Gives each discrete value of column j a cell that reaches halfway to its neighbours, and jitters
/// the value within it. Whole numbers and values that repeat count as discrete.
void set_cells(const Matrix& rows, std::size_t j, DataSets& data, Random& random) {
  std::vector<double> sorted = rows.column(j);
  std::ranges::sort(sorted);
  const bool whole = std::ranges::all_of(
      sorted, [](double y) { return y == std::round(y) && std::abs(y) < 1e12; });
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    const double y = rows(i, j);
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), y);
    double below = whole ? 0.5 : 0;
    double above = below;
    if (!whole && end - first > 1) {
      const double lone = 1e-6 * std::abs(y) + 1e-12;
      below = first != sorted.begin() ? (y - first[-1]) / 2
              : end != sorted.end()   ? (*end - y) / 2
                                      : lone;
      above = end != sorted.end() ? (*end - y) / 2 : below;
    }
    data.lower(i, j) = y - below;
    data.upper(i, j) = y + above;
    data.values(i, j) =
        y - below + (below + above) * (i + 1 < rows.rows() ? random.uniform() : 0.5);
  }
}

/// The family of Box and Cox (1964) at the powers 1, ½ and 0.
struct PowerScale {
  double power = 1, shift = 0;

  double forward(double y) const {
    return power == 1 ? y : power == 0 ? std::log(y + shift) : 2 * std::sqrt(y + shift);
  }

  double log_likelihood(std::vector<double> values, const QuadraticTrend& trend) const {
    values.resize(trend.rows());
    double jacobian = 0;
    for (double& value : values) {
      jacobian += power == 1 ? 0 : (power - 1) * std::log(value + shift);
      value = forward(value);
    }
    return jacobian - static_cast<double>(values.size()) / 2 *
                          std::log(trend.residual_sum_of_squares(values) + 1e-300);
  }
};

PowerScale likeliest_scale(const DataSets& data, std::span<const std::size_t> columns,
                           const QuadraticTrend& trend) {
  double floor = HUGE_VAL;
  double top = 0;
  for (const std::size_t j : columns) {
    floor = std::min(floor, std::ranges::min(data.lower.column(j)));
    top = std::max(top, std::ranges::max(data.upper.column(j)));
  }
  const double shift = floor > 0 ? 0 : -2 * floor + 1e-9 * top + 1e-300;
  PowerScale best;
  double most = -HUGE_VAL;
  for (const PowerScale scale : {PowerScale{}, {0.5, shift}, {0, shift}}) {
    double score = scale.power == 1 ? tuning::transform_gain : 0;
    for (const std::size_t j : columns) score += scale.log_likelihood(data.values.column(j), trend);
    if (score > most) std::tie(most, best) = std::pair(score, scale);
  }
  return best;
}

void standardise(DataSets& data, std::span<const std::size_t> columns, const PowerScale& scale) {
  std::vector<double> all;
  for (const std::size_t j : columns) {
    for (const double y : data.values.column(j)) all.push_back(scale.forward(y));
  }
  const double low = quantile_of(all, 0.01);
  const double high = quantile_of(all, 0.99);
  for (double& value : all) value = std::clamp(value, low, high);
  const double centre = mean_of(all);
  const double sd = std::sqrt(variance_of(all)) + 1e-300;
  for (Matrix* table : {&data.values, &data.lower, &data.upper}) {
    for (const std::size_t j : columns) {
      for (std::size_t i = 0; i < table->rows(); ++i) {
        const double z = (scale.forward((*table)(i, j)) - centre) / sd;
        (*table)(i, j) =
            std::abs(z) <= tuning::compressed_sds
                ? z
                : std::copysign(tuning::compressed_sds + std::log1p(std::min(std::abs(z), 1e300) -
                                                                    tuning::compressed_sds),
                                z);
      }
    }
  }
}

/// Makes the lowest and the highest cell of a series unbounded, if over two values share the cell.
void open_ends(DataSets& data, std::span<const std::size_t> columns) {
  for (Matrix* edges : {&data.lower, &data.upper}) {
    const double sign = edges == &data.lower ? -1 : 1;
    std::vector<double*> outermost;
    for (const std::size_t j : columns) {
      for (std::size_t i = 0; i < edges->rows(); ++i) {
        double* edge = &(*edges)(i, j);
        if (!outermost.empty() && sign * *edge > sign * *outermost[0]) outermost.clear();
        if (outermost.empty() || *edge == *outermost[0]) outermost.push_back(edge);
      }
    }
    for (double* edge : outermost) *edge = outermost.size() > 2 ? sign * HUGE_VAL : *edge;
  }
}

}  // namespace

ScaledData ScaledData::of(Matrix points, const Matrix& rows, const Problem& problem,
                          Random& random) {
  DataSets data{rows, rows, rows};
  Examples examples{std::move(points), {}, {}, {}, {}, random()};
  std::map<std::pair<std::string, std::size_t>, std::vector<std::size_t>> series;
  for (std::size_t j = 0; j < rows.columns(); ++j) {
    const Target& target = problem.targets[j];
    const bool alone = target.series.empty() || target.side != Target::both;
    std::vector<std::size_t>& columns = series[{target.series, alone ? j : rows.columns()}];
    columns.push_back(j);
    examples.series.push_back(columns[0]);
    examples.times.push_back(problem.outputs[target.column].time);
    set_cells(rows, j, data, random);
  }
  const QuadraticTrend trend(
      examples.points.slice(0, std::min(examples.points.rows(), tuning::transform_runs)));
  for (const auto& [name, columns] : series) {
    standardise(data, columns, likeliest_scale(data, columns, trend));
    open_ends(data, columns);
  }
  const std::size_t last = rows.rows() - 1;
  examples.data = data.select(first_indices(last));
  examples.observed.assign(data.values.row(last).begin(), data.values.row(last).end());
  return {std::move(examples), data.select(std::array{last})};
}

}  // namespace winnow::posterior
