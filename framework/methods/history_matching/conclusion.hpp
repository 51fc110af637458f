#pragma once

#include <string>
#include <vector>

#include "methods/history_matching/check_budget.hpp"
#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/wave.hpp"
#include "methods/shared/stored_result.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

struct CheckPlan {
  CheckSize size{};  ///< no points for no check
  std::string stage_key{};
  bool estimates = false;  ///< it has too few runs at a point to judge it by them alone
};

/// Draws from the final region and its posterior, and checks the region with fresh runs.
Conclusion conclude(Study& study, const MatchingSetup& setup, const Wave& last,
                    const Region& region, const CheckPlan& check);

}  // namespace winnow::history_matching
