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
    : experiment_(fmt::format("{}\nseed: {}\n", problem.model, seed)) {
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

Json SimulatedStudy::forecast(std::size_t runs, double until,
                              std::optional<projection::ConditioningWay> way) {
  fit(runs, {fmt::format("fit_until={}", until)});
  return jobs::project({.folder = lab_.path(std::to_string(runs)),
                        .conditioned = way.has_value(),
                        .with_report = false,
                        .way = way},
                       lab_.workers())
      .summary;
}

ReportedOutbreak fit_reported_outbreak(std::uint64_t seed, std::size_t runs) {
  Lab lab(1);
  Random random(mix(seed, 33));
  const std::array truth{random.uniform(1.4, 2.4), random.uniform(0.03, 0.2),
                         random.uniform(3, 12)};
  const auto [r0, share, delay] = truth;
  constexpr double delay_sd = 3;
  const Stage run = lab.simulate(
      fmt::format("simulator: daily_outbreak\nseed: {}", seed + 1'000'000), Matrix(1, 1, r0), 1);
  std::vector<int> weeks(run.outputs.columns() / 7);
  for (std::size_t day = 0; day < run.outputs.columns(); ++day) {
    for (long left = random.binomial(std::lround(run.outputs(0, day)), share); left > 0; --left) {
      const double time = static_cast<double>(day) + random.uniform() +
                          random.gamma(square(delay / delay_sd), square(delay_sd) / delay);
      if (const auto week = static_cast<std::size_t>(time / 7); week < weeks.size()) ++weeks[week];
    }
  }
  std::string table = "week,cases\n";
  for (std::size_t week = 0; week < weeks.size(); ++week)
    table += fmt::format("2031-W{:02},{}\n", week + 10, weeks[week]);
  lab.write("seen.csv", table);
  const Json summary =
      lab.run(fmt::format("simulator: daily_outbreak\nseed: {}\nstart_date: 2031-03-03\n"
                          "inputs: {{reported: [0.03, 0.2], delay: [3, 12]}}\nmethod: {{name: "
                          "posterior, max_runs: {}}}\n"
                          "observations: {{file: seen.csv, output: infections, aggregate: sum, "
                          "share: reported, delay: {{mean: delay, sd: {}}}}}",
                          seed, runs, delay_sd));
  ReportedOutbreak fitted;
  for (const char* name : {"r0", "reported", "delay"}) {
    const std::array<double, 2> interval = summary["inputs"][name]["interval_90"];
    const double value = truth.at(fitted.holds.size());
    fitted.holds.push_back(interval[0] <= value && value <= interval[1] ? 1 : 0);
    fitted.widths.push_back(interval[1] - interval[0]);
  }
  fitted.covered = mean_of(fitted.holds);
  fitted.reliable = summary["posterior"]["reliable"];
  fitted.agrees = summary["fit"]["agrees"];
  fitted.seconds = summary["seconds"];
  return fitted;
}

}  // namespace winnow::lab
