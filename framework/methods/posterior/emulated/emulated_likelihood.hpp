#pragma once

#include "methods/posterior/emulated/noise_trend.hpp"
#include "methods/posterior/emulated/signal_span.hpp"
#include "methods/posterior/emulated/weighted_runs.hpp"
#include "methods/posterior/tuning.hpp"
#include "runtime/emulation/failure_map.hpp"

namespace winnow::posterior {

/// How an emulator does on the runs near the data, each of them held out.
struct HeldOutRuns {
  std::vector<std::size_t> rows;
  Prediction prediction;
  Matrix errors;  ///< in the sds that the emulator claims
  /// An average target's squared error over its observation's variance, for a typical run and
  /// on average.
  double ratio = 0, mean_ratio = 0;
  /// The share of the errors' variance that runs at one point have in common, which is therefore
  /// the emulator's and not noise, and its standard error.
  double misfit_share = 0, misfit_share_error = HUGE_VAL;
};

/// Whether an emulator learns from far runs too, and takes seconds to fit.
inline bool needs_many_runs(const PluginInstance& emulator) {
  return emulator.trait(WINNOW_TRAIT_LEAST_POINTS) > 0;
}

/// How the likelihood treats the places where the emulator is unsure.
enum class Outlook : std::uint8_t {
  /// The emulator's whole variance counts, so the data seem possible wherever it knows little.
  hopeful,
  /// No more of its variance counts than it has about the posterior, and none once that is slight.
  /// Nor does noise far beyond what runs there have shown. Among many inputs, the places where it
  /// knows little are so vast that they would outweigh the rest.
  sober
};

/// The stated likelihood of emulated outputs, with the emulator's error and the simulator's noise.
/// Their sizes and correlations are those that held-out runs show.
class EmulatedLikelihood {
 public:
  EmulatedLikelihood(const PluginInstance& emulator, Chart chart, const StatedLikelihood& stated,
                     WeightedRuns runs, std::uint64_t seed);
  /// Lowers the likelihood by the chance that a run fails and gives no data.
  void allow_for(std::optional<FailureMap> failures) { failures_ = std::move(failures); }

  const PluginInstance& emulator() const { return fit_.emulator(); }
  const Chart& chart() const { return chart_; }
  const StatedLikelihood& stated() const { return *stated_; }
  const std::optional<FailureMap>& failures() const { return failures_; }
  const WeightedRuns& runs() const { return runs_; }
  const HeldOutRuns& held_out() const { return held_out_; }
  const std::vector<Scale>& scales() const { return scales_; }
  const std::vector<double>& inflations() const { return inflations_; }
  const ErrorCorrelations& correlations() const { return correlations_; }
  /// The uncertainty above which the emulator cannot tell whether a point gives the data.
  double unresolved_uncertainty() const { return unresolved_uncertainty_; }
  /// The number of residuals in its misfits.
  std::size_t residuals() const { return scales_.size() + correlations_.factors.rows(); }

  /// At points of the prior's cube, on the calling thread.
  Misfits at(const Matrix& cube_points, bool with_failures = true,
             Outlook outlook = Outlook::hopeful) const;
  /// Minus the log-likelihood, on all threads.
  std::vector<double> energies(const Matrix& cube_points, const Host& host,
                               Outlook outlook = Outlook::hopeful) const;
  /// The emulator's median for each target's output.
  Matrix outputs_with_scores(const Matrix& scores) const;
  Misfits of_predictions(Prediction prediction, const Matrix& unit_points) const;

 private:
  struct SoberLimits {
    double variance, noise;
  };

  bool raise_mistaken_weights();
  void learn_errors();
  void learn_misfit_share();
  void scale_uncertainty();
  void learn_signal();
  void learn_sober_limits();
  void sober_up(Prediction& prediction) const;
  void follow_noise_trend(const Matrix& features, Prediction& prediction) const;
  std::vector<std::size_t> rows_about_posterior() const;
  void hold_out(std::vector<std::size_t> near_rows, std::uint64_t seed);
  Fit train(const PluginInstance& emulator, const WeightedRuns& runs, std::uint64_t seed) const;

  Chart chart_;
  const StatedLikelihood* stated_;
  WeightedRuns runs_;
  Fit fit_;
  std::vector<Scale> scales_;
  HeldOutRuns held_out_;
  std::vector<double> inflations_;         ///< of each output's predicted variance
  std::vector<SoberLimits> sober_limits_;  ///< by output; none if there are too few repeats
  double uncertainty_factor_ = 1, unresolved_uncertainty_ = tuning::unresolved_uncertainty;
  ErrorCorrelations correlations_;
  NoiseTrend noise_trend_;
  SignalSpan signal_;
  std::optional<FailureMap> failures_;
};

}  // namespace winnow::posterior
