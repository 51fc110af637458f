#include "methods/outcome_sampling/outcome_runner.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::outcome_sampling {

std::vector<std::size_t> OutcomeRuns::successes() const {
  return indices_where(size(), [&](std::size_t i) { return held(i); });
}

void OutcomeRuns::add(const OutcomeRuns& more) {
  points.add_rows(more.points);
  margins.insert(margins.end(), more.margins.begin(), more.margins.end());
  missing.insert(missing.end(), more.missing.begin(), more.missing.end());
}

OutcomeRunner::OutcomeRunner(Study& study, Constraint outcome)
    : study_(study), outcome_(std::move(outcome)), space_(study.problem().space.by_prior()) {
  if (space_.constraints().empty()) return;
  constexpr std::size_t block = tuning::feasibility_block;
  Random random(study.seed("feasible share"));
  double tried = 0;
  double feasible = 0;
  for (; feasible < tuning::feasible_blocks * block && tried < tuning::most_blocks * block;
       tried += block) {
    study.host().throw_if_cancelled();
    feasible += static_cast<double>(std::ranges::count(
        space_.violation(uniform_points(block, space_.dimension(), random)), 0.0));
  }
  feasible_share_ = feasible / tried;
  feasible_variance_ = (1 - feasible_share_) / feasible;
  if (feasible_share_ >= tuning::least_feasible_share) return;
  throw InputError(
      study.experiment().file().where("constraints"),
      "under 0.01% of the priors meets the constraints, which is too little for outcome "
      "sampling. Narrow the ranges, or write the constraints into the model.");
}

ProposalDraws OutcomeRunner::draw(std::size_t count, const KernelDensity* proposal,
                                  double proposal_share, Random& random) const {
  if (proposal == nullptr) proposal_share = 0;
  ProposalDraws draws{Matrix(0, space_.dimension()), {}, {}, 0};
  while (draws.points.rows() < count) {
    study_.host().throw_if_cancelled();
    Matrix points =
        uniform_points(std::max(count, tuning::least_draws_at_once), space_.dimension(), random);
    for (std::size_t i = 0; i < points.rows(); ++i) {
      if (random.chance(proposal_share)) proposal->draw(points.row(i), random);
    }
    const std::vector<double> violation = space_.violation(points);
    for (std::size_t i = 0; i < points.rows() && draws.points.rows() < count; ++i, ++draws.tried) {
      if (violation[i] == 0) draws.points.add_row(points.row(i));
    }
  }
  draws.proposal_densities = proposal != nullptr ? proposal->densities(draws.points, study_.host())
                                                 : std::vector<double>(count, 1);
  for (const double density : draws.proposal_densities)
    draws.densities.push_back(std::lerp(1, density, proposal_share));
  return draws;
}

OutcomeRuns OutcomeRunner::run(const std::string& key, const std::string& label,
                               const std::function<Matrix()>& points) const {
  return judge(study_.simulate(key, label, Role::training, [&] {
    Plan plan(points(), 1);
    plan.exact_inputs = space_.inputs_at(plan.points);
    return plan;
  }));
}

OutcomeRuns OutcomeRunner::judge(const Stage& stage) const {
  const Matrix points = space_.unit_points_of(stage.inputs);
  OutcomeRuns judged{Matrix(0, space_.dimension())};
  Matrix rows(0, stage.inputs.columns() + stage.outputs.columns());
  std::vector<bool> failed;
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status == RunStatus::pending) continue;
    std::vector<double> row(stage.outputs.row(i).begin(), stage.outputs.row(i).end());
    const auto inputs = stage.inputs.row(stage.runs[i].point);
    row.insert(row.end(), inputs.begin(), inputs.end());
    rows.add_row(row);
    judged.points.add_row(points.row(stage.runs[i].point));
    // A run whose result came late is left out, so that earlier steps are replayed as they were.
    judged.missing.push_back(stage.runs[i].was_missing());
    failed.push_back(stage.runs[i].status != RunStatus::ok || judged.missing.back());
  }
  judged.margins.resize(rows.rows());
  outcome_.add_violation(rows, judged.margins);
  for (std::size_t i = 0; i < failed.size(); ++i) {
    if (failed[i]) judged.margins[i] = std::numeric_limits<double>::infinity();
  }
  return judged;
}

OutcomeRuns OutcomeRunner::earlier_runs() const {
  OutcomeRuns all{Matrix(0, space_.dimension())};
  for (const Stage& stage : study_.stages()) {
    // The outcome may rest on any output, so runs that lack some cannot be judged.
    if (stage.unknown.empty() &&
        (stage.role == Role::data || stage.analysis != study_.store().analysis()))
      all.add(judge(stage));
  }
  return all;
}

}  // namespace winnow::outcome_sampling
