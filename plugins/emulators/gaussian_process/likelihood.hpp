#pragma once

#include <memory>
#include <span>
#include <vector>
#include <winnow/host.hpp>

#include "hyperparameters.hpp"
#include "numerics/optimisation/newton.hpp"

namespace winnow::gp {

/// Which hyperparameters are learned, besides the rates, bends, slant and variance.
struct Freedom {
  bool nugget = false;
  bool noise = false;
};

/// The loss is the negative log of the restricted likelihood times the priors:
///
///     ½ (log|C| + log|HᵀC⁻¹H| + yᵀQy) + replicates' term + priors
///
/// with Q = C⁻¹ − C⁻¹H(HᵀC⁻¹H)⁻¹HᵀC⁻¹. The rates have the jointly robust prior of Gu (2019), which
/// keeps small designs from both the flat and the spiky optimum yet lets an inert input's rate
/// reach 0.
///
/// More observations than `most_whole` are dealt at random into blocks, and up to eight of those
/// count as if independent. That bounds the cost.
class Likelihood {
 public:
  /// The default of `most_whole`. The cost of a whole likelihood grows as the cube of its points.
  static constexpr std::size_t usually_whole = 1000;
  /// With more points than this, each step of a search is costly, and the optimum is clear.
  static constexpr std::size_t many_points = 300;

  Likelihood(const Observations& data, Freedom freedom, std::size_t most_whole = usually_whole);
  ~Likelihood();
  Likelihood(const Likelihood&) = delete;
  Likelihood& operator=(const Likelihood&) = delete;

  /// Infinite where the covariance is singular.
  double loss(const Hyperparameters& hyper, bool with_slopes = false);
  /// In the order of `pack`. Call it once, after a finite `loss(hyper, true)`.
  Slopes slopes(const Hyperparameters& hyper);

  std::vector<double> pack(const Hyperparameters& hyper) const;
  void unpack(std::span<const double> packed, Hyperparameters& hyper) const;

  /// Moves `hyper` to the nearest minimum, and returns the loss there. It gives up on the way if
  /// that is clearly not below `to_beat`.
  double optimise(Hyperparameters& hyper, int most_steps, const Host& host,
                  double to_beat = HUGE_VAL);

 private:
  std::span<const Observations> blocks() const;

  struct Workspace;
  const Observations& data_;
  std::vector<Observations> blocks_;
  Freedom freedom_;
  std::unique_ptr<Workspace> workspace_;
};

/// For observations with no noise, whose best variance has a closed form. A search would take many
/// steps to reach it from far away.
Hyperparameters with_best_variance(const Observations& data, Hyperparameters hyper);

}  // namespace winnow::gp
