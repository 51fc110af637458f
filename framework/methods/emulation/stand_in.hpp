// The one emulator that a study leaves behind for `winnow predict`.
#pragma once

#include "methods/result.hpp"
#include "runtime/stored_study.hpp"

namespace winnow::emulation {

void keep_stand_in(Store& store, const Fit& fit);
NamedTable predict_with_stand_in(const StoredStudy& study, const Matrix& points);

}  // namespace winnow::emulation
