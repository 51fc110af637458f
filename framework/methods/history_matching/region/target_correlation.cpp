#include "methods/history_matching/region/target_correlation.hpp"

#include <cmath>
#include <numbers>
#include <winnow/bytes.hpp>

#include "methods/history_matching/tuning.hpp"
#include "numerics/statistics/factor_model.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// The correlations between columns whose means are taken to be zero.
Matrix sample_correlation(const Matrix& rows) {
  const std::size_t columns = rows.columns();
  Matrix sums(columns, columns);
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    for (std::size_t a = 0; a < columns; ++a) {
      for (std::size_t b = 0; b < columns; ++b) sums(a, b) += rows(i, a) * rows(i, b);
    }
  }
  Matrix result(columns, columns);
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t b = 0; b < columns; ++b)
      result(a, b) = a == b ? 1 : sums(a, b) / std::sqrt(sums(a, a) * sums(b, b) + 1e-300);
  }
  return result;
}

/// The sample correlations, shrunk by `share` toward a Markov structure: each time of a series
/// depends only on the one before, as in a running total, and other targets are independent.
Matrix shrunk_correlation(const Matrix& rows, const TimesBySeries& series, double share) {
  const Matrix sample = sample_correlation(rows);
  Matrix result = sample;
  for (std::size_t a = 0; a < result.rows(); ++a) {
    for (std::size_t b = 0; b < result.rows(); ++b) result(a, b) *= a == b ? 1 : 1 - share;
  }
  // Neighbouring times may be almost equal, and then even slight shrinkage inflates the variance of
  // the step between them. So their correlation is hardly shrunk.
  const double trust = 1 - 4 / (4 + square(static_cast<double>(rows.rows())));
  for (const auto& [name, times] : series) {
    for (auto from = times.begin(); from != times.end(); ++from) {
      double product = share;
      for (auto before = from, to = std::next(from); to != times.end(); before = to++) {
        product *= trust * sample(before->second, to->second);
        result(to->second, from->second) = result(from->second, to->second) += product;
      }
    }
  }
  return result;
}

/// The shrinkage with which each half of the rows best predicts the other half.
double best_share(const Matrix& rows, const TimesBySeries& series, double least) {
  const std::size_t half = rows.rows() / 2;
  const std::array halves{rows.slice(0, half), rows.slice(half, half)};
  std::vector<double> shares;
  std::vector<double> losses;
  for (const double step : {1.0, 0.75, 0.5, 0.25, 0.0}) {
    shares.push_back(std::lerp(least, 1, step));
    double& loss = losses.emplace_back(0);
    for (std::size_t one = 0; one < 2; ++one) {
      Matrix factor = shrunk_correlation(halves.at(one), series, shares.back());
      cholesky_in_place(factor);
      Matrix other = halves.at(1 - one);
      for (std::size_t i = 0; i < half; ++i) solve_lower(factor, other.row(i));
      loss += squared_length(other.values());
      for (std::size_t j = 0; j < factor.rows(); ++j)
        loss += 2 * static_cast<double>(half) * std::log(factor(j, j));
    }
  }
  return shares[order_of(losses)[0]];
}

}  // namespace

TargetCorrelation TargetCorrelation::none(std::size_t targets) {
  if (targets > tuning::most_targets_in_full) return {Matrix(1, targets), true};
  Matrix identity(targets, targets);
  for (std::size_t j = 0; j < targets; ++j) identity(j, j) = 1;
  return {identity};
}

TargetCorrelation TargetCorrelation::of(const Matrix& errors, const std::vector<Target>& targets) {
  if (errors.columns() > tuning::most_targets_in_full)
    return {correlation_factors(errors, tuning::correlation_factors), true};
  const TimesBySeries series = times_by_series(targets);
  // The fewer rows there are for each target, the more the correlations must be shrunk.
  const double least = 1 - static_cast<double>(errors.rows()) /
                               static_cast<double>(errors.rows() + errors.columns() + 1);
  return {shrunk_correlation(
      errors, series,
      series.empty() || errors.rows() < 4 ? least : best_share(errors, series, least))};
}

TargetCorrelation TargetCorrelation::along_series(const std::vector<Target>& targets,
                                                  const Discrepancy& discrepancy) {
  const double span = discrepancy.span;
  const TimesBySeries series = span > 0 ? times_by_series(targets) : TimesBySeries();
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
          correlation.values(a, b) = discrepancy.correlation(time - other, length);
      }
      continue;
    }
    // The kernel's leading eigenfunctions hold most of its variance (Ghanem and Spanos 1991).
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

void TargetCorrelation::with_all(std::size_t one, std::span<double> links) const {
  if (!by_factors) {
    std::ranges::copy(values.row(one), links.begin());
    return;
  }
  std::ranges::fill(links, 0);
  for (std::size_t k = 0; k < values.rows(); ++k) {
    const double loading = values(k, one);
    for (std::size_t j = 0; j < links.size(); ++j) links[j] += loading * values(k, j);
  }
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
