#pragma once

#include <winnow/runs.hpp>

#include "methods/shared/study_record.hpp"

namespace winnow::posterior {

/// The first of the draws that this point is, but for rounding. Both are in the unit cube.
std::optional<std::size_t> draw_at(std::span<const double> point, const Matrix& draws);

/// The good runs that the last rounds made at the draws of the round before, as far back as those
/// draws were much like the `posterior`, whose rows are in the user's units. The runs have all
/// outputs, and inputs in the unit cube. There are none if they would be too few to show a spread.
Runs runs_at_draws(const StudyRecord& record, std::size_t rounds, const Matrix& posterior);

}  // namespace winnow::posterior
