#include "support/posterior_trials.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "jobs.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {

const std::vector<SeriesProblem>& series_problems() {
  static const std::vector<SeriesProblem> problems{
      {"may die out", "simulator: {name: weekly_outbreak, seeds: 2}\ninputs: {reported: 1}"},
      {"under-reported", "simulator: {name: weekly_outbreak, seeds: 10}\ninputs: {latent_days: 4}"},
      {"running total", "simulator: running_total"},
      {"predator and prey", "simulator: predator_and_prey"}};
  return problems;
}

SimulatedStudy::SimulatedStudy(const SeriesProblem& problem, std::uint64_t seed)
    : experiment_(fmt::format("{}\nseed: {}\n", problem.model, seed)),
      conditioned_(problem.poisson) {
  const Problem declared = lab_.load(experiment_).problem();
  Random random(shifted(seed));
  const Matrix point =
      declared.space.from_unit(uniform_points(1, declared.space.dimension(), random));
  truth_ = point.values();
  const Stage observed = lab_.simulate(experiment_, declared.space.with_fixed(point), 1,
                                       {fmt::format("seed={}", seed + 1'000'000)});
  experiment_ += "targets:\n";
  for (std::size_t j = 0; j < declared.outputs.size(); ++j) {
    const double run = observed.outputs(0, j);
    experiment_ += fmt::format("  \"{}\": {{value: {}, {}}}\n", declared.outputs[j].name,
                               problem.poisson ? static_cast<double>(random.poisson(run)) : run,
                               problem.poisson ? "likelihood: poisson" : "sd: 0");
  }
}

SimulatedStudy::Fitted SimulatedStudy::fit(std::size_t runs, const Words& overrides) {
  const Json summary =
      lab_.run(experiment_ + fmt::format("method: {{name: posterior, max_runs: {}}}", runs),
               overrides, std::to_string(runs));
  Fitted fitted{
      {}, 0, summary["posterior"]["reliable"], summary["fit"]["agrees"], summary["seconds"]};
  for (const Json& input : summary["inputs"]) {
    const auto [low, high] = input["interval_90"].get<std::array<double, 2>>();
    const double truth = truth_[fitted.widths.size()];
    fitted.covered += truth >= low && truth <= high ? 1 / static_cast<double>(truth_.size()) : 0;
    fitted.widths.push_back(high - low);
  }
  return fitted;
}

Json SimulatedStudy::forecast(std::size_t runs, double until) {
  fit(runs, {fmt::format("fit_until={}", until)});
  return jobs::project({.folder = lab_.path(std::to_string(runs)),
                        .conditioned = conditioned_,
                        .with_report = false},
                       lab_.workers())
      .summary["held_back"];
}

}  // namespace winnow::lab
