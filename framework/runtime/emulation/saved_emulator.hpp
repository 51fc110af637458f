// The one emulator that a study leaves behind for `winnow predict`.
#pragma once

#include "runtime/study/stored_result.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow {

void save_emulator(Store& store, const Fit& fit);
NamedTable predict_with_saved_emulator(const StoredStudy& study, const Matrix& points);
/// The same for those at these places.
NamedTable predict_some_outputs(const StoredStudy& study, const Matrix& points,
                                const std::vector<std::size_t>& outputs);

}  // namespace winnow
