// The likelihood of each observation of a table, where its own row does not state one.
#pragma once

#include "input/experiment/observed_series.hpp"

namespace winnow {

/// Gives each value the keys that are stated for its series. Whole numbers with no stated error are
/// Poisson, and among counts a negative correction is left out. Returns whether they were taken to
/// be Poisson.
bool settle_errors(ObservedColumn& series, Remarks& remarks);

/// Whether the series has a likelihood for counts.
bool holds_counts(const ObservedColumn& series);

}  // namespace winnow
