#pragma once

#include "methods/shared/stored_result.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::page {

/// The inputs that the draws confine most, that one first.
std::vector<std::size_t> by_narrowness(const InputSpace& space, const Matrix& draws,
                                       std::size_t most);

/// From the table "posterior": each input beside its prior, the correlations, and some draws.
void add_posterior(const StoredStudy& study, const std::vector<NamedTable>& tables, Json& page);

}  // namespace winnow::page
