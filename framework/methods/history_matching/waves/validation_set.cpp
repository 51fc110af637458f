#include "methods/history_matching/waves/validation_set.hpp"

#include <fmt/format.h>

#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/emulator_diagnostics.hpp"

namespace winnow::history_matching {

TargetVerdict ValidationSet::judge(std::size_t output, WaveDiagnostics diagnostics) const {
  std::vector<double> errors = pivoted_errors(fit_, output, sites_, runs_, prediction_);
  std::erase_if(errors, [](double error) { return std::isnan(error); });
  if (errors.empty()) return {.reason = "it has no value at the validation points"};

  for (double& error : errors) error = std::abs(error);
  const auto points = static_cast<double>(errors.size());
  const double distance = squared_length(errors);
  const double limit = chi_squared_quantile(points, tuning::mahalanobis_level);
  const auto large = std::ranges::count_if(
      errors, [](double error) { return error > tuning::large_pivoted_error; });
  const bool too_many = static_cast<double>(large) > tuning::large_pivoted_share * points;
  diagnostics.mahalanobis = distance;
  diagnostics.mahalanobis_limit = limit;
  diagnostics.largest_pivoted_error = std::ranges::max(errors);
  return {.used = distance <= limit && !too_many,
          .reason = distance <= limit && too_many
                        ? fmt::format("{} of its {} pivoted Cholesky errors are beyond {:g}", large,
                                      errors.size(), tuning::large_pivoted_error)
                        : fmt::format("its Mahalanobis distance at {} validation points is {:.3g}, "
                                      "{} the limit of {:.3g}",
                                      errors.size(), distance,
                                      distance <= limit ? "within" : "beyond", limit),
          .validation = diagnostics};
}

}  // namespace winnow::history_matching
