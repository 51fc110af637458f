// Every point here is on the cube in which the priors are uniform.
#pragma once

#include "methods/outcome_sampling/tuning.hpp"
#include "numerics/statistics/kernel_density.hpp"
#include "runtime/study/study.hpp"

namespace winnow::outcome_sampling {

/// Runs, judged by the outcome.
struct OutcomeRuns {
  Matrix points;
  /// How far the outcome was from holding: 0 if it held, infinite if there is no result.
  std::vector<double> margins{};
  /// Runs that never came back say nothing about the outcome, unlike those that failed.
  std::vector<bool> missing{};

  std::size_t size() const { return margins.size(); }
  bool held(std::size_t run) const { return margins[run] == 0; }
  std::vector<std::size_t> successes() const;
  void add(const OutcomeRuns& more);
};

/// Independent draws from a known density, less those that break a constraint.
struct ProposalDraws {
  Matrix points;
  std::vector<double> densities;           ///< on the whole cube
  std::vector<double> proposal_densities;  ///< the density of the proposal alone
  double tried;                            ///< the number drawn, including infeasible points
};

/// Makes runs and judges them.
class OutcomeRunner {
 public:
  OutcomeRunner(Study& study, Constraint outcome);

  Study& study() const { return study_; }
  const InputSpace& space() const { return space_; }
  /// The share of the cube that meets the constraints, and the relative variance of that figure.
  double feasible_share() const { return feasible_share_; }
  double feasible_variance() const { return feasible_variance_; }

  /// A share `proposal_share` comes from the proposal, if there is one, and the rest from the
  /// prior.
  ProposalDraws draw(std::size_t count, const KernelDensity* proposal, double proposal_share,
                     Random& random) const;

  /// One run at each point, unless the store has this stage already.
  OutcomeRuns run(const std::string& key, const std::string& label,
                  const std::function<Matrix()>& points) const;
  OutcomeRuns judge(const Stage& stage) const;
  /// The runs of `data:` and of earlier analyses, whose density is unknown.
  OutcomeRuns earlier_runs() const;

 private:
  Study& study_;
  Constraint outcome_;
  InputSpace space_;
  double feasible_share_ = 1;
  double feasible_variance_ = 0;
};

}  // namespace winnow::outcome_sampling
