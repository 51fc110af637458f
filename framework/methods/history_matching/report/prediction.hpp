#pragma once

#include "methods/history_matching/region/region.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::history_matching {

/// The tests that stood after a wave.
Region load_region(const StoredStudy& study, std::size_t wave);

/// The largest that any test but the newest gives, after its leniency.
std::vector<double> earlier_implausibility(const Region& region, const Matrix& points);

}  // namespace winnow::history_matching
