#pragma once

#include <string>

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

struct CheckSize {
  std::size_t points = 0, replicates = 1;
};

/// Divides a study's budget between its waves and the fresh runs that check its region. By default
/// the checks count toward `max_runs`. A check that the user asks for comes on top of it.
class CheckBudget {
 public:
  CheckBudget(Study& study, const MatchingSetup& setup);

  /// An upper bound on the runs of a study, known before it begins.
  static std::size_t most_runs(const MatchingSetup& setup, bool deterministic);

  bool apart() const { return apart_; }
  /// What is left of `max_runs` once the checks so far, and one more, are paid for.
  std::size_t for_waves(bool deterministic) const;
  /// The size of the check after wave `last`. An `early` check leaves runs for another one.
  CheckSize size(const Wave& last, bool early) const;
  std::string stage_key(const Wave& last) const;
  /// The runs of the checks made within the budget. Later waves may learn from these runs.
  Runs spent_checks() const;

 private:
  std::size_t checked() const;

  const Study& study_;
  const MatchingSetup& setup_;
  bool apart_;
};

}  // namespace winnow::history_matching
