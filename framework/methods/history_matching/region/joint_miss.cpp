#include "methods/history_matching/region/joint_miss.hpp"

#include "numerics/algebra/eigen.hpp"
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

using Cells = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Matrix table_of(const Cells& cells) {
  return Matrix::copy_of(cells.data(), cells.rows(), cells.cols());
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
  const auto gathered = [&](const auto& term) {
    Cells values(rows.size(), used.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::span<const ImplausibilityTerms> point = table.row(rows[i]);
      std::ranges::transform(used, values.data() + i * used.size(),
                             [&](std::size_t j) { return std::invoke(term, point[j]); });
    }
    return values;
  };
  const auto whole = [&](const ImplausibilityTerms& one) {
    return window * one.tolerance() + one.emulator + 1e-300;
  };
  const Cells precisions = gathered(whole).inverse();
  const Matrix misses = table_of(gathered(&ImplausibilityTerms::miss) * precisions.sqrt());
  std::vector<ErrorKind> kinds;
  const auto add = [&](const TargetCorrelation& correlation, double ImplausibilityTerms::*variance,
                       double times) {
    if (correlation.values.empty()) return;
    kinds.push_back(
        {among(correlation, used), table_of((times * gathered(variance) * precisions).sqrt())});
  };
  add(test.error_correlation, &ImplausibilityTerms::emulator, 1);
  add(test.noise_correlation, &ImplausibilityTerms::noise, window);
  add(test.discrepancy_correlation, &ImplausibilityTerms::discrepancy, window);
  return test.error_correlation.by_factors ? factor_normals(kinds, misses)
                                           : correlated_normals(kinds, misses);
}

}  // namespace winnow::history_matching
