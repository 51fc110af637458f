#pragma once

#include <span>
#include <vector>
#include <winnow/matrix.hpp>

#include "runtime/inference/discrepancy.hpp"
#include "runtime/store/fields.hpp"

namespace winnow::history_matching {

/// How one kind of error is correlated between targets: in full for a few, and for many as the
/// factors of numerics/statistics/factor_model.hpp.
struct TargetCorrelation {
  Matrix values{};
  bool by_factors = false;

  static TargetCorrelation none(std::size_t targets);
  /// Estimates the correlations from standardised errors, which have a column for each target.
  static TargetCorrelation of(const Matrix& errors, const std::vector<Target>& targets);

  /// The correlation of model discrepancy over time. It is empty if no series has two targets.
  static TargetCorrelation along_series(const std::vector<Target>& targets,
                                        const Discrepancy& discrepancy);

  double between(std::size_t one, std::size_t other) const;
  /// Writes the correlations of one target with each of the others.
  void with_all(std::size_t one, std::span<double> links) const;

  /// Stores or loads the values under `full_key` or `factors_key`, according to their form.
  void transfer(Fields& json, const char* full_key, const char* factors_key, std::size_t targets);
};

/// Draws standard normal errors with the given correlations.
class CorrelatedErrors {
 public:
  explicit CorrelatedErrors(TargetCorrelation correlation);

  template <class Normal>
  std::vector<double> draw(const Normal& normal) const {
    std::vector<double> errors(factors_.columns());
    for (std::size_t k = 0; k < factors_.rows(); ++k) {
      const double shared = normal();
      for (std::size_t j = own_.empty() ? k : 0; j < errors.size(); ++j)
        errors[j] += factors_(k, j) * shared;
    }
    for (std::size_t j = 0; j < own_.size(); ++j) errors[j] += own_[j] * normal();
    return errors;
  }

 private:
  Matrix factors_;
  std::vector<double> own_;  ///< sds; none if the factors are a whole Cholesky factor
};

}  // namespace winnow::history_matching
