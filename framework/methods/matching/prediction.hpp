#pragma once

#include "methods/matching/region.hpp"
#include "methods/result.hpp"
#include "runtime/stored_study.hpp"

namespace winnow::matching {

/// The tests that stood after a wave.
Region load_region(const StoredStudy& study, std::size_t wave);

/// The largest that any test but the newest gives, after its leniency.
std::vector<double> earlier_implausibility(const Region& region, const Matrix& points);

/// The last wave's predictions, each target's implausibility, and whether a point is in the region.
NamedTable predict(const StoredStudy& study, const Matrix& points);

}  // namespace winnow::matching
