#pragma once

#include <span>
#include <winnow/matrix.hpp>

namespace winnow::posterior {

/// A factor on the variance of every output's noise, which changes with the inputs. Its log is a
/// sum of cubics in single inputs, each kept only if the runs clearly show it.
class NoiseTrend {
 public:
  /// One that is 1 everywhere.
  NoiseTrend() = default;
  /// `squares` are the runs' mean squared standardised errors, at these features of their inputs.
  NoiseTrend(const Matrix& features, std::span<const double> squares);

  double at(std::span<const double> features) const;

 private:
  struct Term {
    std::size_t feature;
    int power;
    double lowest, highest;  ///< beyond the runs, it stays as it is at their edge

    double at(std::span<const double> features) const;
  };

  std::vector<Term> terms_;
  std::vector<double> coefficients_{0};  ///< of a constant, and then of each term
};

}  // namespace winnow::posterior
