#pragma once

#include "input/experiment/observations.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

bool is_held_back(SeriesTime time, const Setting& fit_until, const Calendar& calendar);

/// Removes the targets that are later than `fit_until` from their map, and returns them as a new
/// one. A row of a table goes by its own time, which may be the end of its period.
Setting hold_back(ObservedData& observations, const Setting& fit_until, const Calendar& calendar,
                  Remarks& remarks);

}  // namespace winnow
