#pragma once

#include <vector>

#include "numerics/algebra/strips.hpp"
#include "process.hpp"

namespace winnow::gp {

/// A posterior laid out for speed. Points go through in panels, a point to a lane, so that their
/// correlations never leave the cache. `FittedProcess::covariance` is its plain twin.
///
/// Nearly all of the time goes on φ = Wk, for the variance. Floats would halve it, but the variance
/// is a small difference of large numbers. So the first few anchors, the head, are done in doubles,
/// and floats see only what those leave unexplained, which is small:
///
///     φ₁ = W₁₁k₁        φ₂ = W₂₂r,   r = k₂ + W₂₂⁻¹W₂₁k₁
///
/// A variance too small for that, as near a run without noise, is done again in doubles. Means are
/// always in doubles.
class Predictor {
 public:
  /// The share of a variance by which floats may change it. The error is measured at points among
  /// the `observed` ones.
  static constexpr double float_tolerance = 1e-3;

  Predictor(const ProcessPosterior& posterior, const Hyperparameters& hyper,
            const Matrix& observed);

  Estimates predict(const Matrix& points, bool with_variance) const;
  bool uses_floats() const { return split_.tail.size() > 0; }

 private:
  struct Whitener {
    tiles::Strips<double> head;  ///< W₁₁, over the head's part of from_features × φ and of r
    tiles::Strips<float> tail;   ///< W₂₂, over the tail's part of from_features × φ
  };
  struct Pass;

  Estimates predict_with(const Whitener& whitener, const Matrix& points, bool with_variance) const;
  void try_floats(const MatrixXd& w, const MatrixXd& to_terms, const Matrix& observed);

  Hyperparameters hyper_;
  Matrix from_basis_;
  MatrixXd anchors_;  ///< as distance columns
  std::vector<double> weights_, trend_;
  Whitener whole_, split_;
  double least_in_floats_ = 0;  ///< a smaller variance is computed again in doubles
};

}  // namespace winnow::gp
