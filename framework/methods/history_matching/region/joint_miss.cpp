#include "methods/history_matching/region/joint_miss.hpp"

#include "numerics/statistics/correlated_normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// The part of a correlation matrix, or of its factor loadings, that concerns the given targets.
Matrix among(const TargetCorrelation& correlation, std::span<const std::size_t> targets) {
  const Matrix& all = correlation.values;
  Matrix part(correlation.by_factors ? all.rows() : targets.size(), targets.size());
  for (std::size_t k = 0; k < part.rows(); ++k) {
    for (std::size_t a = 0; a < targets.size(); ++a)
      part(k, a) = all(correlation.by_factors ? k : targets[k], targets[a]);
  }
  return part;
}

std::vector<NormalTerms> through_factors(std::span<const ErrorKind> kinds, const Matrix& misses) {
  std::size_t count = 0;
  for (const ErrorKind& kind : kinds) count += kind.correlation.rows();
  std::vector<NormalTerms> all(misses.rows());
  Matrix factors(count, misses.columns());
  for (std::size_t i = 0; i < all.size(); ++i) {
    std::size_t row = 0;
    for (const auto& [loadings, sds] : kinds) {
      for (std::size_t k = 0; k < loadings.rows(); ++k, ++row) {
        std::ranges::transform(loadings.row(k), sds.row(i), factors.row(row).begin(),
                               std::multiplies());
      }
    }
    all[i] = factor_normal(factors, misses.row(i));
  }
  return all;
}

}  // namespace

std::vector<std::size_t> used_targets(const ImplausibilityTest& test) {
  return indices_where(test.targets.size(),
                       [&](std::size_t j) { return test.adjustments[j].used; });
}

std::vector<NormalTerms> joint_misses(const ImplausibilityTest& test,
                                      const ImplausibilityTable& table,
                                      std::span<const std::size_t> rows, double window) {
  if (rows.empty()) return {};
  const std::vector<std::size_t> used = used_targets(test);
  Matrix misses(rows.size(), used.size());
  Matrix precisions = misses;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t a = 0; a < used.size(); ++a) {
      const ImplausibilityTerms& one = table.row(rows[i])[used[a]];
      precisions(i, a) = 1 / (window * one.tolerance() + one.emulator + 1e-300);
      misses(i, a) = one.miss * std::sqrt(precisions(i, a));
    }
  }
  std::vector<ErrorKind> kinds;
  const auto add = [&](const TargetCorrelation& correlation, double ImplausibilityTerms::*variance,
                       double times) {
    if (correlation.values.empty()) return;
    Matrix sds = precisions;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t a = 0; a < used.size(); ++a)
        sds(i, a) = std::sqrt(times * table.row(rows[i])[used[a]].*variance * sds(i, a));
    }
    kinds.push_back({among(correlation, used), std::move(sds)});
  };
  add(test.error_correlation, &ImplausibilityTerms::emulator, 1);
  add(test.noise_correlation, &ImplausibilityTerms::noise, window);
  add(test.discrepancy_correlation, &ImplausibilityTerms::discrepancy, window);
  return test.error_correlation.by_factors ? through_factors(kinds, misses)
                                           : correlated_normals(kinds, misses);
}

}  // namespace winnow::history_matching
