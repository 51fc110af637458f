#pragma once

#include "core/setting.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

/// Takes the targets that are later than `fit_until` out of their map, and gives them as another.
Setting hold_back(Setting& targets, const Setting& fit_until, const Calendar& calendar,
                  Remarks& remarks);

}  // namespace winnow
