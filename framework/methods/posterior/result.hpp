// What the method posterior finds. docs/posterior.md describes each key.
#pragma once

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

struct RoundReport {
  std::size_t round = 0, runs = 0;
  std::size_t runs_fitted = 0;  ///< the runs in the trust region
  std::size_t runs_within = 0;  ///< the runs in the ellipsoid that holds 95% of the posterior
  ByName<double> weights{};
  /// How much the folds' posteriors differ. The shift is the largest sd of an input's mean across
  /// folds, in posterior sds. The spread is the sd of the log density across folds.
  double fold_shift = 0, fold_spread = 0;
  double share_outside = 0;  ///< the share of the draws that lie outside the trust region
  WINNOW_FIELDS(round, runs, runs_fitted, runs_within, weights, fold_shift, fold_spread,
                share_outside)
};

/// Simulation-based calibration (Talts et al. 2018), on runs that the densities had not seen.
struct CalibrationCheck {
  std::size_t runs = 0;
  ByName<double> coverage_90{};
  ByName<std::vector<double>>
      ranks{};  ///< the share of true values in each tenth of their posteriors
  WINNOW_FIELDS(runs, coverage_90, ranks)
};

struct PosteriorVerdict {
  bool reliable = false;
  std::vector<std::string> doubts{};
  double effective_sample_size = 0, r_hat = 0;
  CalibrationCheck calibration{};
  WINNOW_FIELDS(reliable, doubts, effective_sample_size, r_hat, calibration)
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
