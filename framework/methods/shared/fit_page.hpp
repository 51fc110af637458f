#pragma once

#include "methods/shared/study_record.hpp"
#include "runtime/inference/observation_model.hpp"

namespace winnow::page {

/// The observations beside the runs that are nearest to the posterior's draws, which are points of
/// the unit cube. It needs no new run.
Json fit_of(const StudyRecord& record, const ObservationModel& observations, const Matrix& draws);

}  // namespace winnow::page
