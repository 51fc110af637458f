// Every point here is on the cube in which the priors are uniform.
#pragma once

#include <optional>

#include "numerics/kernel_density.hpp"
#include "runtime/study.hpp"

namespace winnow::outcome {

/// Runs, judged by the outcome.
struct Verdicts {
  Matrix points;
  /// How far the outcome was from holding: 0 if it held, infinite if there is no result.
  std::vector<double> margins{};
  /// Runs that never came back say nothing about the outcome, unlike those that failed.
  std::vector<bool> missing{};

  std::size_t size() const { return margins.size(); }
  bool held(std::size_t run) const { return margins[run] == 0; }
  std::vector<std::size_t> successes() const;
  void add(const Verdicts& more);
};

/// Independent draws from a known density, less those that break a constraint.
struct Draws {
  Matrix points;
  std::vector<double> densities;  ///< on the whole cube
  std::vector<double> focused;    ///< that of the focus alone
  double tried;                   ///< the number drawn, with the infeasible
};

/// Makes runs and judges them.
class Bench {
 public:
  Bench(Study& study, Constraint outcome);

  Study& study() const { return study_; }
  const InputSpace& space() const { return space_; }
  /// The share of the cube that meets the constraints, and the relative variance of that figure.
  double feasible_share() const { return feasible_share_; }
  double feasible_variance() const { return feasible_variance_; }

  /// A share `of_focus` comes from the focus, if there is one, and the rest from the prior.
  Draws draw(std::size_t count, const KernelDensity* focus, double of_focus, Random& random) const;

  /// One run at each point, unless the store has this stage already.
  Verdicts run(const std::string& key, const std::string& label,
               const std::function<Matrix()>& points) const;
  Verdicts judge(const Stage& stage) const;
  /// The runs of `data:` and of earlier analyses, whose density is unknown.
  Verdicts earlier_runs() const;

 private:
  Study& study_;
  Constraint outcome_;
  InputSpace space_;
  double feasible_share_ = 1;
  double feasible_variance_ = 0;
};

}  // namespace winnow::outcome
