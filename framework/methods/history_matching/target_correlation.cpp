#include "methods/history_matching/target_correlation.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <winnow/bytes.hpp>

#include "input/series_time.hpp"
#include "methods/history_matching/tuning.hpp"
#include "numerics/factor_model.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// Correlations of zero-mean columns, shrunk toward none as far as the rows are few.
Matrix correlation_of(const Matrix& rows, std::size_t columns) {
  Matrix sums(columns, columns);
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    for (std::size_t a = 0; a < columns; ++a) {
      for (std::size_t b = 0; b < columns; ++b) sums(a, b) += rows(i, a) * rows(i, b);
    }
  }
  const double trust =
      static_cast<double>(rows.rows()) / static_cast<double>(rows.rows() + columns + 1);
  Matrix result(columns, columns);
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t b = 0; b < columns; ++b) {
      result(a, b) = a == b ? 1 : trust * sums(a, b) / std::sqrt(sums(a, a) * sums(b, b) + 1e-300);
    }
  }
  return result;
}

}  // namespace

TargetCorrelation TargetCorrelation::of(const Matrix& errors) {
  if (errors.columns() <= tuning::most_targets_in_full)
    return {correlation_of(errors, errors.columns())};
  return {correlation_factors(errors, tuning::correlation_factors), true};
}

TargetCorrelation TargetCorrelation::along_series(const std::vector<Target>& targets, double span) {
  std::map<std::string, std::map<double, std::size_t>> series;
  for (std::size_t j = 0; j < targets.size() && span > 0; ++j) {
    const auto timed = targets[j].series.empty() ? std::nullopt : TimedName::parse(targets[j].name);
    if (timed) series[timed->series][timed->time.value] = j;
  }
  std::erase_if(series, [](const auto& one) { return one.second.size() < 2; });
  const bool in_full = targets.size() <= tuning::most_targets_in_full;
  TargetCorrelation correlation{
      Matrix(in_full && !series.empty() ? targets.size() : 0, targets.size()),
      !in_full || series.empty()};
  for (const auto& [name, times] : series) {
    const double start = times.begin()->first;
    const double length = times.rbegin()->first - start;
    if (in_full) {
      for (const auto& [time, a] : times) {
        for (const auto& [other, b] : times)
          correlation.values(a, b) = std::exp(-std::abs(time - other) / (span * length));
      }
      continue;
    }
    // Its first eigenfunctions, which hold most of it (Ghanem and Spanos 1991).
    for (std::size_t k = 0; k < tuning::discrepancy_factors; ++k) {
      const double phase = static_cast<double>(k) * std::numbers::pi;
      double rate = phase + 1;
      for (int step = 0; step < 200; ++step)
        rate = (rate + phase + 2 * std::atan(1 / (span * rate))) / 2;
      const double variance = 2 * span / (1 + square(span * rate));
      const double norm = (1 + (k % 2 == 0 ? 1 : -1) * std::sin(rate) / rate) / 2;
      std::vector<double> factor(targets.size());
      for (const auto& [time, j] : times)
        factor[j] = tuning::factor_margin * std::sqrt(variance / norm) *
                    std::cos(rate * ((time - start) / length - 0.5) + phase / 2);
      correlation.values.add_row(factor);
    }
  }
  return correlation;
}

double TargetCorrelation::between(std::size_t one, std::size_t other) const {
  if (!by_factors) return values(one, other);
  double sum = 0;
  for (std::size_t k = 0; k < values.rows(); ++k) sum += values(k, one) * values(k, other);
  return sum;
}

void TargetCorrelation::transfer(Fields& json, const char* full_key, const char* factors_key,
                                 std::size_t targets) {
  std::optional<std::vector<double>> full;
  std::optional<std::vector<double>> factors;
  if (!json.reading()) (by_factors ? factors : full) = values.values();

  json.field(full_key, full);
  json.field(factors_key, factors);
  by_factors = !full;
  const std::vector<double> cells = full.value_or(factors.value_or(std::vector<double>()));
  Reader::require(by_factors ? cells.size() % targets == 0 : cells.size() == targets * targets);
  values = Matrix::copy_of(cells.data(), cells.size() / targets, targets);
}

CorrelatedErrors::CorrelatedErrors(TargetCorrelation correlation) : factors_(correlation.values) {
  if (correlation.by_factors) {
    for (std::size_t j = 0; j < factors_.columns(); ++j)
      own_.push_back(std::sqrt(std::max(0.0, 1 - squared_length(factors_.column(j)))));
    return;
  }
  cholesky_in_place(correlation.values);
  for (std::size_t k = 0; k < factors_.rows(); ++k)
    std::ranges::copy(correlation.values.column(k), factors_.row(k).begin());
}

}  // namespace winnow::history_matching
