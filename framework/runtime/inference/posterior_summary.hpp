// What every method with a posterior says of it.
#pragma once

#include "core/target.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow {

struct InputPosterior {
  Interval region{};
  double median = 0;
  Interval interval_90{};
  std::optional<ByName<double>> probabilities{};  ///< of each of an input's listed values
  /// For each word, over the likeliest. There are none if the words were not equally likely before.
  std::optional<ByName<double>> bayes_factors{};
  WINNOW_FIELDS(region, median, interval_90, probabilities, bayes_factors)
};

/// Whether the data could have come from the fitted model, and if not, the targets at fault.
struct FitAgreement {
  bool agrees = true;
  std::vector<std::string> targets{};
  WINNOW_FIELDS(agrees, targets)
};

/// A disagreement that blames the target with the worst of these standardised errors, and any with
/// half of that and at least 3.
FitAgreement blame(const std::vector<Target>& targets, std::span<const double> errors);

/// Both are points of the unit cube.
ByName<InputPosterior> input_ranges(const InputSpace& space, const Matrix& region,
                                    const Matrix& posterior);

/// Every input at the draw with the least misfit, which is minus the log of its posterior density.
ByName<double> best_fit_among(const InputSpace& space, const Matrix& draws,
                              std::span<const double> misfits);

}  // namespace winnow
