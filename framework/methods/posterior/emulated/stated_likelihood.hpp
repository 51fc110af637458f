#pragma once

#include <winnow/emulator.hpp>

#include "methods/posterior/emulated/error_correlations.hpp"
#include "numerics/statistics/normal.hpp"
#include "runtime/inference/observation_model.hpp"

namespace winnow::posterior {

/// Minus the log-likelihood at some points, as half a sum of squares and a remainder. Gauss-Newton
/// steps need it in that form. An impossible point has an infinite remainder.
struct Misfits {
  Matrix residuals;  ///< one for each target, and then one for each factor of the emulator's errors
  std::vector<double> rest;
  /// The emulator's code uncertainty, as a length in sds of the data's own scatter.
  std::vector<double> uncertainty;

  Misfits(std::size_t points, std::size_t width)
      : residuals(points, width), rest(points, HUGE_VAL), uncertainty(points) {}
  std::size_t size() const { return rest.size(); }
  double deviance(std::size_t i) const { return squared_length(residuals.row(i)); }
  double energy(std::size_t i) const { return deviance(i) / 2 + rest[i]; }
  std::vector<double> energies() const;
};

/// The user's own likelihood of the data given the outputs. Each target becomes a deviance
/// residual, which is exact. Anything normal that lies between the outputs and the data is then
/// integrated out on that scale: model discrepancy, the simulator's noise and the emulator's error.
///
/// `points` are of the unit cube, and matter only if `needs_points`. One row may serve for all.
class StatedLikelihood {
 public:
  /// A target with no error is given a tiny one, from how far the first of `runs` are from it.
  StatedLikelihood(std::vector<Target> targets, const ObservationModel& model, const Runs& runs,
                   bool deterministic);

  const std::vector<Target>& targets() const { return targets_; }
  /// The targets along their series.
  std::vector<std::size_t> order() const;
  /// Whether an input stands for a parameter of the likelihood.
  bool needs_points() const { return needs_points_; }

  /// The log-likelihood, with all of its constants, is this less the energy.
  double log_constant() const;

  /// How far an output is above the observation, in sds of its error and the discrepancy together.
  double miss(std::size_t target, double output, std::span<const double> point) const;
  Misfits of_outputs(const Matrix& outputs, const Matrix& points) const;

  Misfits of_predictions(const Prediction& prediction, std::span<const Scale> scales,
                         const ErrorCorrelations& correlations, const Matrix& points) const;

 private:
  struct Term;
  double residual(std::size_t target, double output, std::span<const double> point) const;
  double best_log_likelihood(std::size_t target, std::span<const double> point) const;
  Term term_of(const DiscrepancyStep& step, double mean, double sd, const Scale& scale,
               std::span<const double> point) const;

  std::vector<Target> targets_;
  std::vector<DiscrepancyStep> chain_;
  std::vector<double> best_logs_;   ///< of each target, where no input changes it
  std::vector<double> own_shares_;  ///< each target's sd, over that with its discrepancy
  bool needs_points_ = false;
};

}  // namespace winnow::posterior
