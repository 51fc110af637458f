// What knowing the inputs would be worth to a decision. A table of benefits has a row for each draw
// of the inputs and a column for each option, and more is better:
//
//     EVPI = E[max_d B(d, x)] − max_d E[B(d, x)],     EVPPI(φ) = the same of E[B(d, x) | φ].
//
// Draw i is the same as draw i + `distinct`, which matters for the standard errors.
#pragma once

#include <functional>
#include <optional>
#include <winnow/random.hpp>

#include "numerics/statistics/smoother.hpp"

namespace winnow {

struct MonteCarloEstimate {
  double mean = 0, se = 0;
};

/// Each value belongs to the draw with that number.
MonteCarloEstimate mean_over_draws(std::span<const double> values,
                                   std::span<const std::size_t> draws);

/// The share of the rows in which each column is highest. Ties are shared.
std::vector<double> chances_of_being_best(const Matrix& benefits);

/// By regression on these inputs (Strong, Oakley and Brennan 2014). With no `random`, the standard
/// error is NaN.
MonteCarloEstimate partial_information(const Matrix& inputs, const Matrix& benefits,
                                       std::size_t distinct, Random* random);

/// The mean of each row's best, less the best of the columns' means.
double perfect_information(const Matrix& benefits);

/// Each draw's values with the simulator's chance averaged out. A regression on the inputs gives
/// most of that. Of what it leaves, each draw keeps the part that second runs show to repeat.
class ExpectedOverChance {
 public:
  /// `repeats` has second runs at the first draws. With none, the values have no noise.
  ExpectedOverChance(const Matrix& inputs, Matrix values, const Matrix& repeats);

  /// `sds` moves the share that repeats up by that many of its standard errors.
  Matrix values(double sds = 0) const;

  using ToBenefits = std::function<Matrix(const Matrix& values)>;
  MonteCarloEstimate information(const ToBenefits& benefits, std::size_t distinct,
                                 Random& random) const;

 private:
  Matrix fitted_, residuals_;
  std::optional<Smoother> smoother_;
  /// From residuals to uncorrelated components and back, and the share of each that repeats.
  Matrix to_components_, from_components_;
  std::vector<double> shares_, share_errors_;
};

}  // namespace winnow
