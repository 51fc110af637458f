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
  /// From standardised errors, a row each.
  static TargetCorrelation of(const Matrix& errors, const std::vector<Target>& targets);

  /// Of model discrepancy. It has no rows if no series has two targets.
  static TargetCorrelation along_series(const std::vector<Target>& targets,
                                        const Discrepancy& discrepancy);

  double between(std::size_t one, std::size_t other) const;

  /// Under one key or the other.
  void transfer(Fields& json, const char* full_key, const char* factors_key, std::size_t targets);
};

/// Draws standard normal errors that are correlated so.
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
