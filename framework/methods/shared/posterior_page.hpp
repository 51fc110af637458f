#pragma once

#include "methods/shared/study_record.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::page {

/// The inputs that the draws confine most, that one first.
std::vector<std::size_t> by_narrowness(const InputSpace& space, const Matrix& draws,
                                       std::size_t most);

/// From the table "posterior": the fit, each input beside its prior, the correlations, and some
/// draws.
void add_posterior(const StudyRecord& record, const StoredStudy& study,
                   const std::vector<NamedTable>& tables, Json& page);

}  // namespace winnow::page
