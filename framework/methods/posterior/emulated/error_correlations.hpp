#pragma once

#include <span>
#include <winnow/matrix.hpp>

namespace winnow::posterior {

/// How the errors of the targets' outputs are correlated: through a few factors that all share, or
/// as a Markov chain along each series, as a random walk's are.
struct ErrorCorrelations {
  Matrix factors{};  ///< a row each, as `correlation_factors` gives them
  /// For each target, the correlation with the one before it in the chain. It may be empty.
  std::vector<double> links{};

  /// For a simulator's noise, where a pattern seen by chance would bias the fit. It is whichever
  /// account is likelier by Akaike's criterion. `order` lists the targets along their series.
  static ErrorCorrelations of_noise(const Matrix& errors, std::span<const std::size_t> order,
                                    std::size_t most_factors);
  Matrix as_matrix(std::span<const std::size_t> order) const;
};

}  // namespace winnow::posterior
