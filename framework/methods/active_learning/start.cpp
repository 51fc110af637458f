#include "methods/active_learning/start.hpp"

#include "numerics/geometry/polytope.hpp"
#include "runtime/emulation/held_out.hpp"

namespace winnow::active_learning {

bool replicates_differ(const Runs& runs) {
  const Sites sites(runs.inputs);
  for (std::size_t j = 0; j < runs.outputs.columns(); ++j) {
    if (std::ranges::any_of(collapse(sites, runs.outputs, j), &Replicates::differ)) return true;
  }
  return false;
}

std::size_t start_size(std::size_t dimension, std::size_t max_runs) {
  return std::max(tuning::least_start_points,
                  std::min(tuning::start_points_per_input * dimension,
                           max_runs > 0 ? max_runs / 2 : tuning::most_start_points));
}

const char* start_design(const InputSpace& space) {
  const bool few =
      space.dimension() <= tuning::most_inputs_for_vertices &&
      polytope_vertices(space.dimension(), space.half_spaces()).rows() + space.dimension() <=
          start_size(space.dimension(), 0);
  return few ? defaults::corner_design : defaults::design;
}

Plan affordable_plan(const Study& study, const Proposal& proposal, std::size_t most) {
  std::vector<std::uint64_t> counts;
  for (const std::uint64_t wanted : proposal.replicates) {
    if (most > 0) most -= counts.emplace_back(std::min<std::uint64_t>(wanted, most));
  }
  Plan plan(proposal.points.slice(0, counts.size()), counts);
  const InputSpace& space = study.problem().space;
  plan.exact_inputs = space.inputs_at(plan.points);
  for (const Stage& stage : study.stages()) {
    const auto rows = find_rows(plan.points, space.unit_points_of(stage.inputs));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows[i] < stage.inputs.rows())
        std::ranges::copy(stage.inputs.row(rows[i]), plan.exact_inputs.row(i).begin());
    }
  }
  return plan;
}

bool make_start(Study& study, const LearningSetup& setup) {
  const auto points_run = [&] { return Sites(study.learning_runs().inputs).points; };
  // Once the rounds have begun, a step that was not needed stays left out.
  const auto step = [&](const char* key, bool needed, bool noisy,
                        const std::function<Proposal(std::size_t)>& propose) {
    const std::size_t left = setup.runs_left(noisy, study.training_runs());
    if (study.find(key) == nullptr && (!needed || left == 0 || study.store().has("start"))) return;
    study.simulate(key, "start", Role::training,
                   [&] { return affordable_plan(study, propose(left), left); });
  };
  const auto design = [&](const char* key, std::size_t points, std::size_t each, std::size_t left) {
    Matrix made = setup.design.generate(study.problem().space, points,
                                        std::max<std::size_t>(1, left / each), study.seed(key));
    made = Sites(made).points;  // whole-number inputs may make two points one
    const std::size_t count = made.rows();
    return Proposal{std::move(made), std::vector<std::uint64_t>(count, each)};
  };

  const std::size_t size = start_size(setup.dimension, setup.settings.max_runs);
  step("start",
       study.needs_first_design() || points_run().rows() < std::max(size, setup.design.points),
       false, [&](std::size_t left) {
         return design("start", size, std::max<std::size_t>(1, setup.design.replicates), left);
       });
  const Runs known = study.learning_runs();
  const bool unknown = !setup.known_exact && !replicates_differ(known) &&
                       !repeats_exactly(known, Sites(known.inputs));
  step("repeats", unknown && known.size() > 0, false, [&](std::size_t /*left*/) {
    // The last points of a design are inner ones, where an epidemic is less sure to die out.
    const Matrix all = points_run();
    const std::size_t count = std::min(tuning::repeated_points, all.rows());
    return Proposal{all.slice(all.rows() - count, count), std::vector<std::uint64_t>(count, 1)};
  });
  if (study.store().has("start")) return study.store().facts("start").at("noisy");

  const bool noisy = !setup.known_exact && replicates_differ(study.learning_runs());
  const std::size_t more = tuning::noisy_points_per_input * (setup.dimension + 1);
  step("noisy start", noisy && setup.design.points == 0 && points_run().rows() < more + size, true,
       [&](std::size_t left) { return design("noisy start", more, 2, left / 2); });
  study.store().put("start", {{"noisy", noisy}});
  return noisy;
}

}  // namespace winnow::active_learning
