#pragma once

#include "methods/shared/study_record.hpp"
#include "runtime/inference/model_fit.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::page {

/// The `most` inputs that the draws constrain most tightly, narrowest first.
std::vector<std::size_t> by_narrowness(const InputSpace& space, const Matrix& draws,
                                       std::size_t most);

/// Adds the fit to the data, each input beside its prior, the correlations, and some draws.
/// `at_draws` are runs that were made at the draws, if there are any.
void add_posterior(const ModelFit& fit, const StudyRecord& record, const StoredStudy& study,
                   Json& page, const Runs& at_draws = {});

}  // namespace winnow::page
