// What the method posterior finds. docs/posterior.md describes each key.
#pragma once

#include "methods/posterior/tuning.hpp"
#include "runtime/emulation/failure_map.hpp"
#include "runtime/inference/posterior_summary.hpp"

namespace winnow::posterior {

enum class PosteriorStatus : std::uint8_t {
  unfinished,
  waiting,
  converged,
  budget_spent,
  data_used
};
inline std::span<const std::string_view> value_names(PosteriorStatus /*any*/) {
  static constexpr std::array<std::string_view, 5> names{"unfinished", "waiting", "converged",
                                                         "budget_spent", "data_used"};
  return names;
}

/// How well the outputs are emulated, in a round that uses the stated likelihood.
struct EmulationReport {
  bool noise_free = false;
  /// Whether its errors are not yet normal, so that it only guides the runs towards the data.
  bool provisional = false;
  /// The root mean square, over the draws, of the emulator's uncertainty in sds of the data.
  double uncertainty = 0;
  /// The sd of the error in the log-likelihood, at held-out runs within the posterior.
  double held_out_error = 0;
  std::size_t leads = 0;     ///< places where another mode has not been ruled out
  double memory = 0;         ///< the correlation of the sampler's chains with their past
  double failing_share = 0;  ///< of the draws, by the map of failures
  /// The largest share of an input's variance that comes from draws where the emulator is unsure.
  double unresolved_share = 0;
  /// With noise: the relative standard error of the posterior's sds, from that of the noise's size.
  double width_error = 0;
  WINNOW_FIELDS(noise_free, provisional, uncertainty, held_out_error, leads, memory, failing_share,
                unresolved_share, width_error)
};

struct RoundReport {
  std::size_t round = 0, runs = 0;
  std::size_t runs_fitted = 0;  ///< the runs in the trust region
  std::size_t runs_within = 0;  ///< the runs in the ellipsoid that holds 95% of the posterior
  ByName<double> weights{};
  /// How much the folds' posteriors differ. The shift is the largest sd of an input's mean across
  /// folds, in posterior sds. The spread is the sd of the log density across folds.
  double fold_shift = 0, fold_spread = 0;
  double share_outside = 0;  ///< the share of the draws that lie outside the trust region
  std::optional<EmulationReport> emulation{};
  /// With `data`: the share of the prior that no run has come near.
  std::optional<double> unexplored{};
  /// For a learned likelihood: sparse counts that hardly any run near the posterior reaches.
  std::optional<std::vector<std::string>> rare_counts{};
  /// Inputs that show in the pattern of the noise, and that the posterior has not narrowed.
  std::optional<std::vector<std::string>> unheard_inputs{};
  WINNOW_FIELDS(round, runs, runs_fitted, runs_within, weights, fold_shift, fold_spread,
                share_outside, emulation, unexplored, rare_counts, unheard_inputs)

  /// The largest standard error of an input's mean that the folds show, in sds. For an emulator it
  /// is the jackknife's. Densities also differ by the luck of their training, which their average
  /// removes, and on known posteriors their error is about as large as their spread.
  double mean_error() const { return (emulation ? std::sqrt(tuning::folds - 1) : 1) * fold_shift; }
  bool used(const std::string& plugin) const { return weights.find(plugin) != nullptr; }
  bool has_unexplored() const { return unexplored.value_or(0) > tuning::largest_unexplored; }
};

/// Simulation-based calibration (Talts et al. 2018), on runs that the densities had not seen.
struct CalibrationCheck {
  std::size_t runs = 0;
  ByName<double> coverage_90{};
  ByName<std::vector<double>>
      ranks{};  ///< the share of true values in each tenth of their posteriors
  WINNOW_FIELDS(runs, coverage_90, ranks)
};

/// Whether the simulator's own runs, at draws from the posterior, give the data as it claims.
struct Sharpness {
  std::size_t runs = 0;
  double misfit = 0, expected = 0;  ///< the χ² of the data against a typical run, and its claim
  /// With no noise: the sd of the error in the claimed log-likelihoods.
  std::optional<double> error{};
  /// With noise: the variance between draws of an average target's mean, over that of its data.
  std::optional<double> spread{};
  double failed_share = 0;
  WINNOW_FIELDS(runs, misfit, expected, error, spread, failed_share)
};

struct PosteriorMode {
  double weight = 0;
  ByName<double> medians{};
  WINNOW_FIELDS(weight, medians)
};

/// What the draws show beyond each input's interval.
struct PosteriorShape {
  std::vector<PosteriorMode> modes{};  ///< the weightiest first
  ByName<double> pressed_bounds{};     ///< the ends of ranges that the draws pile against
  bool is_point = false;               ///< exact targets and no noise leave only one point
  WINNOW_FIELDS(modes, pressed_bounds, is_point)
};

/// The log of the data's probability under the model and its priors, and its standard error.
struct LogEvidence {
  double log = 0, se = 0;
  WINNOW_FIELDS(log, se)
};

struct PosteriorVerdict {
  bool reliable = false;
  std::vector<std::string> doubts{};
  double effective_sample_size = 0, r_hat = 0;
  CalibrationCheck calibration{};
  std::optional<Sharpness> sharpness{};
  std::optional<PosteriorShape> shape{};
  std::optional<std::string> advice{};  ///< what would remove the doubts
  std::optional<LogEvidence> evidence{};

  void fields(Fields& json) {
    json.named("reliable, doubts, effective_sample_size, r_hat, calibration, sharpness, advice",
               reliable, doubts, effective_sample_size, r_hat, calibration, sharpness, advice);
    json.field("evidence", evidence);
    json.part("modes", shape);
  }
};

struct PosteriorAnswer {
  ByName<InputPosterior> inputs{};
  ByName<double> best_fit{};
  PosteriorVerdict posterior{};
  FitAgreement fit{};
  std::optional<FailingRanges> failures{};

  void fields(Fields& json) {
    json.named("inputs, best_fit, posterior, fit", inputs, best_fit, posterior, fit);
    json.part("failing_share", failures);
  }
};

struct PosteriorResult {
  PosteriorStatus status = PosteriorStatus::unfinished;
  std::optional<PosteriorAnswer> answer{};
  std::vector<RoundReport> rounds{};
  std::vector<NamedTable> tables{};

  void fields(Fields& json) {
    json.field("status", status);
    json.part("inputs", answer);
    json.field("rounds", rounds);
  }
};

}  // namespace winnow::posterior
