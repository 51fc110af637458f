#pragma once

#include <winnow/emulator.hpp>

namespace winnow::posterior {

/// The few directions in which the inputs really move many noisy outputs. An emulator fits some
/// noise in all the others too, and the data's residuals there would then pull the posterior aside.
class SignalSpan {
 public:
  /// One that changes nothing.
  SignalSpan() = default;
  /// `fitted` is the emulator at all runs, whose wide spread shows the directions clearly. `centre`
  /// is its mean near the data, and `whitener` the Cholesky factor of the noise's covariance.
  SignalSpan(const Prediction& fitted, std::vector<double> centre, const Matrix& whitener);

  /// Sets each row to the centre in all other directions.
  void confine(Matrix& means) const;

 private:
  std::vector<double> centre_;
  Matrix to_scores_, from_scores_;
};

}  // namespace winnow::posterior
