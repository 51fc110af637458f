// Validation after Bastos and O'Hagan (2009). docs/emulation.md describes the results.
#pragma once

#include "numerics/outputs/replicates.hpp"
#include "runtime/host/emulator.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow {

/// For errors e with covariance Σ the distance is eᵀΣ⁻¹e: χ², with one degree of freedom per point.
struct MahalanobisTest {
  double mahalanobis = 0, mahalanobis_expected = 0;
  Interval mahalanobis_interval{};
  WINNOW_FIELDS(mahalanobis, mahalanobis_expected, mahalanobis_interval)
};

/// The errors of the sites' means on the working scale, made independent by the pivoted Cholesky
/// factor of their covariance. Their squares add up to the Mahalanobis distance.
std::vector<double> pivoted_errors(const Fit& fit, std::size_t output, const Sites& sites,
                                   const Runs& runs, const Prediction& prediction);

/// An emulator's errors on one output, in the output's own units.
struct ErrorMeasures {
  std::size_t points = 0;
  double rmse = 0;
  /// 1 − (mean squared error − noise) / (variance − noise), of the points' means; NaN if that
  /// variance cannot be told from noise.
  double explained = 0;
  double coverage = 0;  ///< of single runs, by 95% intervals
  double standardised_rms = 0;
  std::optional<MahalanobisTest> joint{};
  std::optional<double> largest_standardised_error{};

  /// The variances on which the verdict is based. They are not stored.
  struct Parts {
    double signal = 0, signal_se = 0;  ///< of the true means
    double excess = 0;                 ///< of the errors, beyond the noise
    double likely_most = 0;            ///< a likely upper bound on the excess
    double surveyed = 0;  ///< the excess that the emulator's variance implies over all the ranges
  } parts{};
  bool constant = false, replicated = false;

  void set_explained();
  void fields(Fields& json) {
    json.named("points, rmse, explained, coverage, standardised_rms, largest_standardised_error",
               points, rmse, explained, coverage, standardised_rms, largest_standardised_error);
    json.part("mahalanobis", joint);
  }
};

enum class Verdict : std::uint8_t { good, imprecise, overconfident, unchecked, failed, constant };
inline std::span<const std::string_view> value_names(Verdict /*any*/) {
  static constexpr std::array<std::string_view, 6> names{"good",      "imprecise", "overconfident",
                                                         "unchecked", "failed",    "constant"};
  return names;
}

struct OutputValidation {
  Verdict verdict = Verdict::failed;
  std::string reason{};
  std::optional<ErrorMeasures> leave_one_out{}, held_out{};
  WINNOW_FIELDS(verdict, reason, leave_one_out, held_out)
};

/// Compares predictions with runs that they did not learn from.
class EmulatorDiagnostics {
 public:
  explicit EmulatorDiagnostics(std::vector<std::string> outputs)
      : outputs_(std::move(outputs)), measures_(outputs_.size()) {}

  /// Each training point is predicted without its own runs.
  void leave_one_out(const Fit& fit, const Training& training, const Host& host);
  /// `fit` has seen none of these runs, so their errors can also be judged together.
  void held_out(const Fit& fit, const Runs& runs, const Host& host);

  /// The runs may miss a corner or gap where the output changes most. So the verdict is also
  /// limited by the emulator's own variance at `points`, which fill the input ranges.
  void survey(const Fit& fit, const Matrix& points, const Host& host);
  ByName<OutputValidation> verdicts() const;
  /// The places where leave-one-out predictions were far off, and the variance to add there.
  const std::vector<LocalDoubt>& doubts() const { return doubts_; }
  /// One verdict for several outputs together, each weighted by its variance.
  OutputValidation verdict_on(std::span<const std::size_t> outputs) const;
  /// A row per output and point: observed, predicted and standardised.
  const NamedTable& table() const { return table_; }

 private:
  void compare(bool held_out, const Fit& fit, const Runs& runs, const Prediction& prediction);

  std::vector<std::string> outputs_;
  std::vector<OutputValidation> measures_;
  std::vector<LocalDoubt> doubts_;
  NamedTable table_{"validation",
                    {"output", "kind", "runs", "observed", "predicted", "sd", "standardised_error",
                     "pivoted_error"},
                    Matrix(0, 6)};
};

}  // namespace winnow
