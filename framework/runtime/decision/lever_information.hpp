#pragma once

#include "runtime/decision/decision_runs.hpp"

namespace winnow::decision {

/// A search's good runs, one by one.
struct SearchRuns {
  Matrix points;  ///< of the levers' unit cube
  std::vector<std::size_t> draws;
  std::vector<double> benefits;  ///< the objective, with more being better
};

/// What it would gain to choose for each draw apart among these settings, of which the first is the
/// best. The objective is learned as levers and inputs change together: by a regression, and by the
/// emulator on what that leaves. It warns if noise could put it out by half.
InformationValue information_for_levers(const SearchRuns& made, const Matrix& settings,
                                        const PluginInstance& emulator, const DecisionRuns& runs,
                                        std::uint64_t seed);

}  // namespace winnow::decision
