#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "benchmarks/families.hpp"
#include "support/forecast_trials.hpp"
#include "support/posterior_trials.hpp"

namespace winnow::lab {
namespace {

using projection::ConditioningWay;

struct ForecastTrial {
  std::string name;
  std::string model;
  double until;
  std::vector<std::optional<ConditioningWay>> ways;  ///< none stands for fresh runs
};

std::string way_name(std::optional<ConditioningWay> way) {
  return way ? std::string(name_of(*way)) : "fresh runs";
}

/// The seconds of one run of each model, in turns, on a million people.
void race_the_kit(const Lab& lab) {
  const Words names{"stepped", "hand_tuned", "hand_tuned_one_stream"};
  const std::string options = "people: 1000000, first_cases: 100, days: 150";
  std::deque<Experiment> models;
  std::vector<std::function<void()>> rivals;
  Matrix point;
  point.add_row(std::array{0.05, 5.0});
  for (const std::string& name : names) {
    Simulator& simulator =
        *models
             .emplace_back(lab.file(fmt::format("simulator: {{name: {}, {}}}", name, options)),
                           lab.workers())
             .simulator();
    simulator.prepare();
    rivals.emplace_back([&] { simulator.call({point, {1}}); });
  }
  const std::vector<double> seconds = race(21, rivals);
  fmt::print("| Model | Seconds a run | The kit takes |\n|---|---|---|\n");
  for (std::size_t k = 0; k < names.size(); ++k)
    fmt::print("| {} | {:.3f} | {:.2f} |\n", names[k], seconds[k], seconds[0] / seconds[k]);
  const BatchResults stopped = models[0].simulator()->call({point, {1}, Legs{{nullptr}, 70}});
  fmt::print(
      "\nAt day 70, {:.0f} are infectious, and the run's whole state takes {:.1f} bytes a "
      "person.\n",
      stopped.outputs(0, 150 + 69), static_cast<double>(stopped.states[0].size()) / 1e6);
}

/// Ten scenarios that begin at nine tenths of the run, beside one that goes all the way. R is near
/// 1, so that each day takes about the same work.
void time_the_branches(Lab& lab) {
  lab.run(
      "simulator: {name: stepped, people: 100000, days: 100, first_cases: 1000}\n"
      "inputs: {spread: [0.022, 0.023], days_ill: 5}\nmethod: prior");
  std::string scenarios;
  for (int k = 0; k < 10; ++k)
    scenarios += fmt::format("cut{}: {{from: 91, cut: {}}}\n", k, 0.05 * (k + 1));
  const auto projection = [&](const fs::path& file) {
    return [&lab, file] {
      remove_all(lab.path("out/projections"));
      jobs::project({.folder = lab.path("out"), .scenarios = file, .with_report = false},
                    lab.workers());
    };
  };
  const std::vector<double> seconds =
      race(3, {projection(""), projection(lab.write("ten.yaml", scenarios))});
  fmt::print(
      "Ten scenarios from nine tenths of the run take as long as {:.2f} whole runs a draw.\n",
      seconds[1] / seconds[0]);
}

}  // namespace

void benchmark_forecasts(const Words& arguments) {
  constexpr std::size_t fitting_runs = 600;
  const std::vector<ForecastTrial> trials{
      {"daily",
       "simulator: counted_outbreak",
       60,
       {ConditioningWay::filter, ConditioningWay::regression, {}}},
      {"weekly",
       "simulator: {name: weekly_outbreak, seeds: 10, weeks: 14}",
       7,
       {ConditioningWay::weights, ConditioningWay::regression, {}}}};
  fmt::print(
      "| Data | Way | 90% bands cover | 50% bands | Interval score | Effective draws | Warned "
      "|\n|---|---|---|---|---|---|---|\n");
  const auto forecast = [](const ForecastTrial& trial, std::uint64_t seed) {
    SimulatedStudy study({trial.name, trial.model, true}, seed);
    std::vector<Json> summaries;
    for (const auto& way : trial.ways)
      summaries.push_back(study.forecast(fitting_runs, trial.until, way));
    return summaries;
  };
  run_families(trials, arguments, forecast, [&](const std::string& name, const auto& all) {
    const auto& ways = std::ranges::find(trials, name, &ForecastTrial::name)->ways;
    for (std::size_t w = 0; w < ways.size(); ++w) {
      const auto mean = [&](const char* path) {
        return average(all, [&](const std::vector<Json>& one) {
          return one[w].at(Json::json_pointer(path)).get<double>();
        });
      };
      fmt::print(
          "| {} | {} | {:.1f}% | {:.1f}% | {:.2f} | {:.0f} | {:.0f}% |\n", name, way_name(ways[w]),
          100 * mean("/held_back/coverage_90"), 100 * mean("/held_back/coverage_50"),
          mean("/held_back/weighted_interval_score_23"), mean("/effective_draws"),
          100 * average(all,
                        [&](const std::vector<Json>& one) { return !one[w]["warnings"].empty(); }));
    }
  });
}

void benchmark_kalman(const Words& arguments) {
  fmt::print(
      "| Way | Draws | Error of the mean, in sds | At worst | Error of the width | At worst "
      "|\n|---|---|---|---|---|---|\n");
  std::map<std::pair<ConditioningWay, std::size_t>, std::vector<LinearStudy::Errors>> all;
  for (std::uint64_t seed = 1; seed <= count_or(arguments, 20); ++seed) {
    const LinearStudy study(seed);
    for (const ConditioningWay way : {ConditioningWay::filter, ConditioningWay::regression}) {
      for (const std::size_t draws : {500, 5000}) {
        study.project({.folder = {}, .draws = draws, .conditioned = true, .way = way});
        all[{way, draws}].push_back(study.errors());
      }
    }
  }
  using Errors = LinearStudy::Errors;
  for (const auto& [key, errors] : all)
    fmt::print("| {} | {} | {:.3f} | {:.3f} | {:.1f}% | {:.1f}% |\n", name_of(key.first),
               key.second, average(errors, &Errors::mean),
               std::ranges::max(errors, {}, &Errors::mean).mean,
               100 * average(errors, &Errors::width),
               100 * std::ranges::max(errors, {}, &Errors::width).width);
}

void benchmark_kit(const Words& parts) {
  Lab lab(1);
  if (parts.empty() || parts[0] == "speed") race_the_kit(lab);
  if (parts.empty() || parts[0] == "branches") time_the_branches(lab);
}

}  // namespace winnow::lab
