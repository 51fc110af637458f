// What can be said of the observations only once the model's inputs and steps are known.
#pragma once

#include "input/experiment/observations.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// Refuses a reported series whose numbers name no input, or one that can be negative.
void require_reporting_inputs(const ObservedData& observations, const InputSpace& space);

/// Warns where rows are weeks or months, the model's steps are far shorter, and the user has not
/// said what a row is, and where a series may be numbered one step late. With `assumes_units`, a
/// model that has made no run is taken to report once in each unit of its time.
void doubt_timing(const ObservedData& observations, const Problem& problem, bool assumes_units,
                  Remarks& remarks);

}  // namespace winnow
