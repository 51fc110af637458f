#pragma once

#include <winnow/random.hpp>
#include <winnow/runs.hpp>

#include "runtime/inference/discrepancy.hpp"
#include "runtime/store/fields.hpp"

namespace winnow {

/// The discrepancy is a Markov chain through the targets, which starts afresh with each series.
struct DiscrepancyStep {
  std::size_t target;
  double sd;
  double correlation;  ///< with the step before
};

/// All that lies between a run's outputs and the data:
///
///     reality = output + discrepancy,        observation ~ likelihood(reality)
///
/// The discrepancy is normal, and correlated along each series. Where a function takes `runs`,
/// their inputs are in the unit cube and their first outputs are those of `targets`, in order.
struct ObservationModel {
  Discrepancy discrepancy{};
  /// The sds that a fit arrived at, by target, where its rule depends on the runs.
  ByName<double> fitted_sds{};

  /// For a target that the fit did not use, such as a held-back one, the papers' rule is applied to
  /// the spread of `outputs`.
  double discrepancy_sd(const Target& target, std::span<const double> outputs = {}) const;
  std::vector<DiscrepancyStep> discrepancy_chain(const std::vector<Target>& targets,
                                                 const Runs& runs) const;
  /// Whether only an output that equals the observation could have given it.
  bool is_exact(const Target& target) const;

  /// For one target, a draw for each output that is finite, on the scale of the target's value.
  std::vector<double> observations_about(const Target& target, std::span<const double> outputs,
                                         const Matrix& points, Random& random) const;
  /// The same for a `later` observation that was held back, whose own value must play no part: a
  /// relative discrepancy is a share of each output. If the runs were chosen to pass through the
  /// `fitted` targets, the discrepancy goes on from what each run leaves unexplained of those.
  std::vector<double> forecast(const Target& later, std::span<const double> outputs,
                               const std::vector<Target>& fitted, const Runs& runs,
                               Random& random) const;
  /// A data set for each run, and in a last row the real one. A binomial is given as its count, and
  /// a bound as 1 if it is met and else 0.
  Matrix simulate(const std::vector<Target>& targets, const Runs& runs, Random& random) const;
  /// log p(data | run) for each run, less a constant. The discrepancy is integrated out by a Kalman
  /// filter along each series, which is exact for normal errors.
  std::vector<double> log_likelihoods(const std::vector<Target>& targets, const Runs& runs) const;
};

}  // namespace winnow
