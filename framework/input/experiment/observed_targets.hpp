// From observed series to targets, and to the reported series that those are compared with.
#pragma once

#include "input/experiment/observations.hpp"
#include "input/experiment/observed_series.hpp"

namespace winnow {

/// Adds the series of one table.
void add_targets(std::vector<ObservedColumn> table, const Calendar& calendar,
                 const Setting& fit_until, ObservedData& all, Remarks& remarks);

}  // namespace winnow
