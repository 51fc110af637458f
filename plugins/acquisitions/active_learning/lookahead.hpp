#pragma once

#include "situation.hpp"

namespace winnow::learning {

/// The joint uncertainty of the candidates, as it would be after the runs chosen so far. A Gaussian
/// process's variance does not depend on what the runs give, so a whole batch can be chosen at
/// once. All variances are in units of the squared threshold.
class Lookahead {
 public:
  /// The first `typical` candidates are uniform draws.
  Lookahead(const Situation& situation, const Matrix& candidates, std::size_t typical);

  /// The variance at a candidate, for the output that is furthest from its threshold there.
  double variance(std::size_t candidate) const;
  /// Whether the simulator is noisy at a candidate, so that a replicate would add information.
  bool noisy(std::size_t candidate) const;

  /// Per candidate: by how much a run there would lower Σ variance^(1 + emphasis) over the
  /// first `count` candidates and all outputs, to first order. A run at c lowers the variance at x
  /// by cov(x, c)² / (var(c) + noise(c)) (Cohn, Ghahramani and Jordan 1996).
  std::vector<double> integrated_gains(double emphasis, std::size_t count) const;
  /// Whether, for some output, the mean variance at the typical points is small beside its spread.
  bool is_good_on_the_whole() const;

  void add_run(std::size_t candidate);

 private:
  struct OutputLookahead {
    Matrix covariance;
    std::vector<double> noise;
    double spread = 0;  ///< the variance of the predictions at the typical points
  };

  Host host_;
  std::size_t typical_;
  std::vector<OutputLookahead> outputs_;
};

}  // namespace winnow::learning
