#pragma once

#include <string>
#include <vector>

#include "methods/matching/validation.hpp"

namespace winnow::matching {

struct Winner {
  Validated validated;
  bool saw_all_runs;
  Json contest;  ///< each entry's emulator, points and loss
  std::vector<std::string>
      benched;  ///< emulators that lost clearly and will only fall further back
};

/// Fits each emulator that is not `benched`, and keeps the one that predicts held-out runs best.
/// One that takes weights learns from all runs. Any other learns from those in and near the region
/// and, while they are few enough for it, enters a second time with all.
Winner hold_contest(const std::vector<Instance>& emulators, std::vector<std::string> benched,
                    const Evidence& evidence, const Study& study, const Settings& settings,
                    std::size_t wave);

}  // namespace winnow::matching
