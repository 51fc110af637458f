// How many runs each round makes, and where.
#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

class RoundPlanner {
 public:
  /// It follows `rounds` as they grow.
  RoundPlanner(const Study& study, const PosteriorSetup& setup, const PriorCube& cube,
               const std::deque<PosteriorRound>& rounds)
      : study_(study), setup_(setup), cube_(cube), rounds_(rounds) {}

  /// Whether a few points should first be run twice. A model with no noise needs a far smaller
  /// first design than one whose likelihood must be learned.
  bool needs_pilot() const;
  Plan pilot() const;

  /// Whether existing runs, from `data:` or an earlier analysis, can serve for the next round. The
  /// first needs enough of them; a later one needs a region that drops many of the last fit's runs.
  bool old_runs_suffice() const;
  /// 0 once the budget is spent.
  std::size_t next_size() const;
  /// `leads` are the last round's, from its largest sample.
  Plan plan(Matrix leads) const;
  /// A size for each of the sampler's populations that gives enough draws to place the next runs.
  std::size_t working_population(bool is_emulated) const;

 private:
  /// Whether outputs may be emulated, and the user has not asked for large rounds.
  bool suits_small_rounds() const;
  /// Whether the last round's emulator is one that needs many runs.
  bool is_fitted_slowly() const;
  bool has_slight_noise() const;
  std::size_t usual_size() const;
  std::size_t first_size() const;
  std::size_t later_size() const;
  std::size_t pairs_in(std::size_t size) const;
  Plan first_plan(std::size_t size, std::uint64_t seed) const;

  const Study& study_;
  const PosteriorSetup& setup_;
  const PriorCube& cube_;
  const std::deque<PosteriorRound>& rounds_;
};

}  // namespace winnow::posterior
