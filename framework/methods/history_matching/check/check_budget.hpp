#pragma once

#include <string>

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

struct CheckSize {
  std::size_t points = 0, replicates = 1;
};

/// How a study's budget is shared between its waves and the fresh runs that check its region.
/// By default the checks lie within `max_runs`. One that the user asks for is apart from it.
class CheckBudget {
 public:
  CheckBudget(Study& study, const MatchingSetup& setup);

  /// The most runs that a study may make, before it begins.
  static std::size_t most_runs(const MatchingSetup& setup, bool deterministic);

  bool apart() const { return apart_; }
  /// What is left of `max_runs` once the checks so far, and one more, are paid for.
  std::size_t for_waves(bool deterministic) const;
  /// An `early` one leaves runs for another.
  CheckSize size(const Wave& last, bool early) const;
  std::string stage_key(const Wave& last) const;
  /// The runs of the checks within the budget. The waves after them may learn from them.
  Runs spent_checks() const;

 private:
  std::size_t checked() const;

  const Study& study_;
  const MatchingSetup& setup_;
  bool apart_;
};

}  // namespace winnow::history_matching
