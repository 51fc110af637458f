#pragma once

#include <winnow/emulator.hpp>

#include "cells.hpp"
#include "numerics/outputs/replicates.hpp"

namespace winnow::classifier {

/// The chance that one output is 1. Its log odds are a Gaussian process projected onto support
/// points, with Laplace's approximation to the posterior of its weights. Every run counts.
class OddsModel {
 public:
  static OddsModel fit(const Sites& sites, const Matrix& outputs, std::size_t output,
                       std::size_t support, const Host& host);

  /// The mean is the chance, and the noise that of one run.
  void predict(const Matrix& points, bool with_variance, std::size_t column,
               Prediction& prediction) const;
  void describe(const Notes& notes, std::size_t inputs) const;
  void save(Writer& writer) const;
  static OddsModel load(Reader& reader);

  Scale scale{};

 private:
  void condition(const Trials& trials, const Host& host);

  std::vector<double> hyper_;  ///< empty if the output could not be fitted
  Matrix support_;
  /// With φ a point's covariances with the support and then its trend features, its log odds have
  /// the mean φ · weights and the variance |spread × φ|².
  std::vector<double> weights_;
  Matrix spread_;
};

}  // namespace winnow::classifier
