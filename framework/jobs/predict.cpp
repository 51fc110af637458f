#include "jobs/predict.hpp"

#include <fmt/format.h>

#include "methods/method.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/failure_map.hpp"

namespace winnow::jobs {
namespace {

/// Marks the rows that lie outside the ranges or constraints, and warns once for each input
/// concerned.
std::vector<bool> find_rows_outside(const GivenPoints& given, const InputSpace& space,
                                    Progress& progress) {
  const Matrix& inputs = given.inputs;
  std::vector<bool> outside(inputs.rows());
  for (std::size_t k = 0; k < space.all().size(); ++k) {
    const InputRange& input = space.all()[k];
    const double slack = 1e-9 * (input.fixed() ? std::abs(input.lower) : input.upper - input.lower);
    std::vector<std::size_t> rows;
    for (std::size_t i = 0; i < inputs.rows(); ++i) {
      if (inputs(i, k) < input.lower - slack || inputs(i, k) > input.upper + slack)
        rows.push_back(i);
    }
    if (rows.empty()) continue;
    for (const std::size_t i : rows) outside[i] = true;
    progress.say(fmt::format(
        "warning: {}: '{}' is {:g}, outside the trained range [{:g}, {:g}] ({} of {} rows are). "
        "Predictions there are extrapolated.",
        given.where(rows[0]).text(), input.name, inputs(rows[0], k), input.lower, input.upper,
        rows.size(), inputs.rows()));
  }
  const std::vector<double> violation = space.violation(space.unit_points_of(inputs));
  // A point on a constraint's edge may cross it by a rounding error.
  const auto broken = indices_where(
      outside.size(), [&](std::size_t i) { return !outside[i] && violation[i] > 1e-9; });
  for (const std::size_t i : broken) outside[i] = true;
  if (!broken.empty())
    progress.say(
        fmt::format("warning: {}: this point breaks the study's constraints ({} of {} rows do). "
                    "Predictions there are extrapolated.",
                    given.where(broken[0]).text(), broken.size(), inputs.rows()));
  return outside;
}

}  // namespace

Predictions predict(const std::filesystem::path& folder, const PointSource& points,
                    const Workers& workers) {
  const StoredStudy study(folder, workers);
  const MethodEntry& method = find_method(study.method());
  if (method.predict == nullptr)
    throw InputError({folder},
                     "the method '" + study.method() + "' keeps no emulator to predict with.");
  if (!study.store().has(StoredResult::latest) ||
      study.store().facts(StoredResult::latest) == StoredResult::nothing_yet().facts)
    throw InputError({folder}, "this study has not finished. Go on with 'winnow run' first.");
  const InputSpace& space = study.problem().space;
  const GivenPoints given(points, study.problem());
  warn_of_unused(given.account, workers.progress());
  std::vector<bool> outside = find_rows_outside(given, space, workers.progress());
  const Matrix units = space.unit_points_of(given.inputs);
  Predictions predictions{study.problem(),
                          {"inputs", names_of(space.all()), given.inputs},
                          method.predict(study, units),
                          std::move(outside)};
  if (const auto failures = FailureMap::load(study, FailureMap::final_key))
    predictions.failure_probability = failures->chances(units, study.host());
  return predictions;
}

}  // namespace winnow::jobs
