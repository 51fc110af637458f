#pragma once

#include "core/setting.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

bool is_held_back(SeriesTime time, const Setting& fit_until, const Calendar& calendar);

/// Removes the targets that are later than `fit_until` from their map, and returns them as a new
/// one.
Setting hold_back(Setting& targets, const Setting& fit_until, const Calendar& calendar,
                  Remarks& remarks);

}  // namespace winnow
