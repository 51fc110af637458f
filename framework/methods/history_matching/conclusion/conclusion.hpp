#pragma once

#include <string>
#include <vector>

#include "methods/history_matching/check/check_budget.hpp"
#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "runtime/study/stored_result.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

struct CheckPlan {
  CheckSize size{};  ///< no points for no check
  std::string stage_key{};
  bool estimates = false;  ///< it has too few runs at a point to judge it by them alone
  bool is_apart = false;   ///< from the budget, so that points in the cut part come on top
};

/// Uniform draws from the region that a wave left, and what follows from them if it is the last.
class Concluder {
 public:
  Concluder(Study& study, const MatchingSetup& setup, const Wave& last, const Region& region);

  /// Makes fresh runs at some of the draws, and gives only what those show.
  Conclusion check(const CheckPlan& plan) const;
  /// Runs the final check, then samples the posterior and describes the region or the conflict.
  Conclusion conclude(const CheckPlan& plan) const;

 private:
  Random stream(const std::string& part) const;
  /// Draws from the final region, and then some from the part that trimming cut away.
  Matrix points_to_check(const CheckPlan& plan) const;
  void describe_conflict(Conclusion& result) const;
  void describe_region(Conclusion& result) const;

  Study& study_;
  const MatchingSetup& setup_;
  const Wave& last_;
  Region wide_, tight_;              ///< untrimmed and final
  RegionSample loose_{}, sample_{};  ///< from each
};

}  // namespace winnow::history_matching
