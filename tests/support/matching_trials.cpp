#include "support/matching_trials.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/sampling/tempering.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {
namespace {

const Words sirs_inputs{"aSI", "aIR", "aSR"};

std::string seeded(std::uint64_t seed) { return fmt::format("seed={}", seed); }

std::string with_data(const std::string& file, const std::string& rest) {
  return fmt::format("data: {}\nmethod: history_matching\n{}",
                     Json(outside_path("hmer_sir/" + file)).dump(), rest);
}

/// Per point, the largest implausibility of 60 runs, leaving out outbreaks that died early.
std::vector<double> on_main_mode(const Lab& lab, const Matrix& points) {
  constexpr std::size_t replicates = 60;
  const std::string config = "configs/sirs_two_modes.yaml";
  const std::vector<Target> targets = lab.load(config).problem().targets;
  const Stage stage = lab.simulate(config, points, replicates);
  std::vector<double> largest(points.rows());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (const Target& target : targets) {
      std::vector<double> values;
      for (std::size_t run = i * replicates; run < (i + 1) * replicates; ++run) {
        if (stage.outputs(run, targets.back().column) > 100)
          values.push_back(stage.outputs(run, target.column));
      }
      const double measure = std::abs(mean_of(values) - target.value) /
                             std::sqrt(square(target.sd) + variance_of(values));
      largest[i] = std::max(largest[i], values.size() < 5 ? 100 : measure);
    }
  }
  return largest;
}

}  // namespace

const fixtures::KnownProblem& known_problem(const std::string& name) {
  return *std::ranges::find(fixtures::known_problems(), name, &fixtures::KnownProblem::name);
}

std::string known_experiment(const std::string& name) {
  std::string text = fmt::format(
      "simulator: {{name: known, problem: {}}}\nmethod: history_matching\ntargets:\n", name);
  int number = 0;
  for (const auto& goal : known_problem(name).goals) {
    text += fmt::format("  y{}: {{value: {}, sd: {}}}\n", ++number, goal.value, goal.sd);
  }
  return text;
}

RegionTrial try_known_region(const std::string& name, std::uint64_t seed, Words overrides) {
  const fixtures::KnownProblem& problem = known_problem(name);
  Lab lab;
  overrides.insert(overrides.begin(), {seeded(seed), "method.draws=1000"});
  RegionTrial trial{lab.run(known_experiment(name), overrides).at("simulator_runs"), 0, 0, 1};
  const Matrix draws =
      read_columns(lab.path("out/non_implausible.csv"), numbered("x", problem.inputs));
  for (std::size_t i = 0; i < draws.rows(); ++i) {
    trial.match_rate +=
        (problem.implausibility(draws.row(i)) <= 3 ? 1 : 0) / static_cast<double>(draws.rows());
  }
  Random random(shifted(seed));
  const Evaluate truth = [&](const Matrix& points, double /*ceiling*/) {
    std::vector<double> values(points.rows());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = problem.implausibility(points.row(i));
    return values;
  };
  const Matrix clear =
      descend(truth, {}, problem.inputs, {.goal = 2}, {}, random).population.points;
  const std::vector<double> kept = column(lab.predict(clear), "non_implausible");
  trial.retention = mean_of(kept);
  std::array<std::vector<double>, 2> halves;
  for (std::size_t i = 0; i < kept.size(); ++i)
    halves.at(clear(i, 0) < 0.5 ? 0 : 1).push_back(kept[i]);
  for (const auto& half : halves) {
    if (half.size() >= 30) trial.worst_half = std::min(trial.worst_half, mean_of(half));
  }
  return trial;
}

KnownPosteriorTrial try_known_posterior(const std::string& name, std::uint64_t seed,
                                        std::size_t runs) {
  const fixtures::KnownProblem& problem = known_problem(name);
  const auto misfits = [&](const Matrix& points, bool with_widths) {
    std::vector<double> values(points.rows());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::vector<fixtures::Truth> outputs = problem.truth(points.row(i));
      for (std::size_t j = 0; j < outputs.size(); ++j) {
        const double variance = square(problem.goals[j].sd) + square(outputs[j].sd);
        values[i] += square(outputs[j].mean - problem.goals[j].value) / variance / 2 +
                     (with_widths ? std::log(variance) / 2 : 0);
      }
    }
    return values;
  };
  const Evaluate energy = [&](const Matrix& points, double /*ceiling*/) {
    return misfits(points, true);
  };
  Random random(shifted(seed));
  const Matrix exact =
      Tempering(uniform_points(4000, problem.inputs, random), Tempering::flat, energy, {})
          .advance(1, 30, random);
  Lab lab;
  KnownPosteriorTrial trial{
      lab.run(known_experiment(name),
              {seeded(seed), fmt::format("method={{name: posterior, max_runs: {}}}", runs)}),
      0, HUGE_VAL, 0, 0};
  const Matrix draws = read_columns(lab.path("out/posterior.csv"), numbered("x", problem.inputs));
  for (std::size_t k = 0; k < problem.inputs; ++k) {
    const double sd = std::sqrt(variance_of(exact.column(k)));
    const double ratio = std::sqrt(variance_of(draws.column(k))) / sd;
    trial.largest_error = std::max(
        trial.largest_error, std::abs(mean_of(draws.column(k)) - mean_of(exact.column(k))) / sd);
    trial.least_sd_ratio = std::min(trial.least_sd_ratio, ratio);
    trial.largest_sd_ratio = std::max(trial.largest_sd_ratio, ratio);
  }
  trial.misfit_ratio =
      quantile_of(misfits(draws, false), 0.5) / quantile_of(misfits(exact, false), 0.5);
  return trial;
}

double try_posterior_coverage(std::uint64_t seed) {
  const fixtures::KnownProblem& problem = known_problem("linear");
  Random random(shifted(seed));
  const Matrix truth = uniform_points(1, problem.inputs, random);
  Words overrides{seeded(seed), "method.verification_points=0", "method.draws=500"};
  for (std::size_t j = 0; j < problem.goals.size(); ++j) {
    const fixtures::Truth output = problem.truth(truth.row(0))[j];
    overrides.push_back(
        fmt::format("targets.y{}.value={}", j + 1,
                    random.normal(output.mean, std::hypot(output.sd, problem.goals[j].sd))));
  }
  const Json inputs =
      Lab().run(known_experiment("linear"), overrides).value("inputs", Json::object());
  double covered = 0;
  std::size_t k = 0;
  for (const Json& input : inputs) {
    const std::array<double, 2> interval = input.at("interval_90");
    covered += truth(0, k) >= interval[0] && truth(0, k) <= interval[1] ? 1 : 0;
    ++k;
  }
  return covered / static_cast<double>(problem.inputs);
}

std::pair<double, double> try_deterministic_sirs(std::uint64_t seed) {
  // hmer takes an interval as hard limits, which are three sd here.
  const std::string experiment = R"(
simulator: sirs_ode
method: {name: history_matching, max_runs: 180}
targets:
  nS: {value: 615.5, sd: 11.8333}
  nI: {value: 169, sd: 8.45}
  nR: {value: 210, sd: 3.6666}
)";
  Lab lab;
  const double runs = lab.run(experiment, {seeded(seed)}).at("simulator_runs");
  const Matrix y =
      lab.simulate(experiment, read_columns(lab.path("out/non_implausible.csv"), sirs_inputs), 1)
          .outputs;
  double matches = 0;
  for (std::size_t i = 0; i < y.rows(); ++i) {
    const bool meets = y(i, 0) >= 580 && y(i, 0) <= 651 && std::abs(y(i, 1) - 169) <= 3 * 8.45 &&
                       y(i, 2) >= 199 && y(i, 2) <= 221;
    matches += meets ? 1 : 0;
  }
  return {matches / static_cast<double>(y.rows()), runs};
}

Overlap try_birth_death() {
  Lab lab;
  lab.run(with_data("birth_death_training.csv",
                    "inputs: {lambda: [0, 0.08], mu: [0.04, 0.13]}\ntargets: {Y: [90, 110]}\n"));
  Random random(shifted(1));
  Matrix points;
  while (points.rows() < 20000)
    points.add_row(std::array{random.uniform(0, 0.08), random.uniform(0.04, 0.13)});
  const std::vector<double> kept = column(lab.predict(points), "non_implausible");
  std::vector<double> of_clear;
  std::vector<double> of_kept;
  std::vector<double> of_either;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const double net = points(i, 0) - points(i, 1);
    const double growth = std::exp(15 * net);
    const double variance = 100 * growth * (growth - 1) * (points(i, 0) + points(i, 1)) / net;
    const double exact = std::abs(100 * growth - 100) / std::sqrt(25 + variance);
    if (exact <= 2) of_clear.push_back(kept[i]);
    if (kept[i] == 1) of_kept.push_back(exact <= 3 ? 1 : 0);
    if (kept[i] == 1 || exact <= 3) of_either.push_back(exact <= 3 ? kept[i] : 0);
  }
  return {mean_of(of_clear), mean_of(of_kept), mean_of(of_either)};
}

std::pair<double, double> try_two_modes() {
  Lab lab;
  lab.run(with_data("sir_stochastic_training.csv", R"(
inputs: {aSI: [0.1, 0.8], aIR: [0, 0.5], aSR: [0, 0.05]}
targets:
  I10: {value: 35, sd: 3.5}
  I25: {value: 147, sd: 14.7}
  I50: {value: 55, sd: 5.5}
  R10: {value: 29, sd: 2.9}
  R25: {value: 276, sd: 27.6}
  R50: {value: 579, sd: 57.9}
)"));
  Random random(shifted(1));
  Matrix points;
  while (points.rows() < 1500) {
    points.add_row(
        std::array{random.uniform(0.1, 0.8), random.uniform(0, 0.5), random.uniform(0, 0.05)});
  }
  const std::vector<double> kept = column(lab.predict(points), "non_implausible");
  const std::vector<double> measured = on_main_mode(lab, points);
  std::vector<double> of_clear;
  std::vector<double> of_kept;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    if (measured[i] <= 2) of_clear.push_back(kept[i]);
    if (kept[i] == 1) of_kept.push_back(measured[i] <= 3 ? 1 : 0);
  }
  return {mean_of(of_clear), mean_of(of_kept)};
}

std::pair<int, int> try_hard_corner(const std::string& emulator) {
  const Words inputs = numbered("input", 21);
  const Words outputs = numbered("output", 19);
  const Matrix ranges =
      read_columns(outside_path("hmer_sir/problem_ranges.csv"), {"lower", "upper"});
  const fs::path targets = outside_path("hmer_sir/problem_targets.csv");
  std::string text = "targets: " + Json(targets).dump() + "\ninputs:\n";
  for (std::size_t k = 0; k < inputs.size(); ++k)
    text += fmt::format("  {}: [{}, {}]\n", inputs[k], ranges(k, 0), ranges(k, 1));
  Lab lab;
  // Only the emulators are judged, so the region is sampled roughly.
  lab.run(with_data("problem_runs.csv", text),
          {emulator.empty() ? "" : "emulator=" + emulator, "method.draws=100",
           "acquisition={name: non_implausible, effort: 0.1}"});

  const fs::path extra = outside_path("hmer_sir/problem_extra.csv");
  const NamedTable predicted = lab.predict(read_columns(extra, inputs));
  const Matrix actual = read_columns(extra, outputs);
  const Matrix limits = read_columns(targets, {"lower", "upper"});
  std::pair counts{0, 0};
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    const std::vector<double> measure = column(predicted, outputs[j] + ".implausibility");
    for (std::size_t i = 0; i < actual.rows(); ++i) {
      if (actual(i, j) < limits(j, 0) || actual(i, j) > limits(j, 1)) continue;
      counts.first += measure[i] > 3 ? 1 : 0;
      ++counts.second;
    }
  }
  return counts;
}

}  // namespace winnow::lab
