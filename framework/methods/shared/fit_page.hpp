#pragma once

#include "methods/shared/study_record.hpp"
#include "runtime/inference/observation_model.hpp"

namespace winnow::page {

/// The observations beside runs that were made at the posterior's draws. The runs have all of the
/// problem's outputs, and their inputs are in the unit cube. It is null if there are none.
Json fit_at_draws(const Problem& problem, const ObservationModel& observations, const Runs& runs);

/// The same for a study with no such runs, from the run that is nearest to each draw.
Json fit_near_draws(const StudyRecord& record, const ObservationModel& observations,
                    const Matrix& draws);

}  // namespace winnow::page
