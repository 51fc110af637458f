#pragma once

#include "methods/result.hpp"
#include "runtime/stored_study.hpp"

namespace winnow::matching {

/// The last wave's predictions, each target's implausibility, and whether a point is in the region.
NamedTable predict(const StoredStudy& study, const Matrix& points);

}  // namespace winnow::matching
