#pragma once

#include <winnow/random.hpp>

#include "methods/shared/study_record.hpp"

namespace winnow {

/// What might be observed if the truth is y: a draw from the target's likelihood. For a binomial it
/// is the count. `point` is in the unit cube.
double observe(const Target& target, double y, std::span<const double> point, Random& random);

/// The sd of a target's discrepancy as a study states it, with the target or as a share of its
/// value.
double stated_discrepancy(const Target& target, const StudyRecord& record);

/// A draw for each run that has a value, with discrepancy, on the scale of the target's value.
std::vector<double> observations_about(const Target& target, std::span<const double> outputs,
                                       const Matrix& points, const StudyRecord& record,
                                       Random& random);

}  // namespace winnow
