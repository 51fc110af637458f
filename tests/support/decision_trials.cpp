#include "support/decision_trials.hpp"

#include <fmt/format.h>

#include "fixtures/decision_models.hpp"
#include "jobs.hpp"
#include "numerics/optimisation/climb.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow::lab {
namespace {

/// E max(0, Z) − max(0, E Z) for a normal Z.
double normal_loss(double mean, double sd) {
  const double z = std::abs(mean) / sd;
  return sd * (std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) - z * normal_cdf(-z));
}

std::string treatment_study(const std::string& options, std::uint64_t seed) {
  return fmt::format(R"(
simulator: {{name: treatment, {}}}
seed: {}
inputs:
  x1: {{range: [-7, 7], prior: {{name: normal, mean: 0, sd: 1}}}}
  x2: {{range: [-7, 7], prior: {{name: normal, mean: 0, sd: 1}}}}
  x3: {{range: [-7, 7], prior: {{name: normal, mean: 0, sd: 1}}}}
)",
                     options, seed);
}

std::vector<KnownEstimate> trial_of_options(double noise, bool is_product, std::uint64_t seed) {
  const Lab lab(1);
  const Json found = decide(
      lab, "options: {usual: {}, new: {treat: 1}}\nmaximise: benefit\ngroups: {pair: [x1, x2]}",
      treatment_study(fmt::format("noise: {}, product: {}", noise, is_product), seed));
  const Json& treated = found["options"][1];
  std::vector<KnownEstimate> all{{"expected", 0.3, treated["expected"], treated["expected_se"]}};
  const auto add = [&](const char* kind, const char* name, double truth) {
    all.push_back({fmt::format("EVPPI of {}", name), truth, found[kind][name],
                   found[std::string(kind) + "_se"][name]});
  };
  double whole = normal_loss(0.3, std::sqrt(1.25));
  if (is_product) {
    // Given two of the factors, the product is normal.
    constexpr int steps = 400;
    const auto score = [](int step) { return normal_quantile((step + 0.5) / steps); };
    whole = 0;
    for (int i = 0; i < steps * steps; ++i)
      whole += normal_loss(0.3, std::abs(score(i / steps) * score(i % steps))) / (steps * steps);
  }
  all.push_back({"EVPI", whole, found["evpi"], found["evpi_se"]});
  add("evppi", "x1", is_product ? 0 : normal_loss(0.3, 1));
  add("evppi", "x2", is_product ? 0 : normal_loss(0.3, 0.5));
  add("evppi", "x3", 0);
  add("evppi_groups", "pair", is_product ? 0 : whole);
  return all;
}

/// The best of 2.3 t − t² is at 1.15, but the limit holds t to 0.6, where it is 1.02.
std::vector<KnownEstimate> trial_of_limit(double noise, std::uint64_t seed) {
  const Lab lab(1);
  const Json found = decide(lab, R"(
levers: {treat: [0, 2]}
maximise: benefit - 3 * x2 + 2 * treat - treat^2
subject_to: ["mean(treat * (1 + x3 / 10)) <= 0.6"]
max_runs: 300)",
                            treatment_study(fmt::format("noise: {}", noise), seed));
  const double chosen = found["best"]["treat"];
  const Json& limit = found["subject_to"][0];
  const Interval range = found["as_good"]["treat"];
  return {
      {"expected, at the choice", chosen * (2.3 - chosen), found["expected"], found["expected_se"]},
      {"the limit's mean, at the choice", chosen, limit["value"], limit["se"]},
      {"best lever, by the range as good", 0.6, (range[0] + range[1]) / 2,
       (range[1] - range[0]) / 2 / 1.96}};
}

/// Two observations of two inputs with normal priors are themselves normal.
std::vector<KnownEstimate> trial_of_evidence(double noise, std::uint64_t seed) {
  Lab lab(1);
  const Json found = lab.run(fmt::format(R"(
simulator: {{name: mirror, size: 2, noise: {}}}
seed: {}
inputs: {{x: {{size: 2, prior: {{name: normal, mean: 0, sd: 1}}}}}}
targets: {{"y[1]": {{value: 1, sd: 0.3}}, "y[2]": {{value: -0.5, sd: 0.3}}}}
method: {{name: posterior, max_runs: 400, draws: 500}})",
                                         noise, seed))["posterior"];
  if (!found.contains("evidence")) return {};
  const double variance = 1 + square(0.3) + square(noise);
  return {{"log evidence", -std::log(2 * std::numbers::pi * variance) - 1.25 / variance / 2,
           found["evidence"]["log"], found["evidence"]["se"]}};
}

double expected_value(const fixtures::LeverProblem& problem, std::span<const double> levers) {
  constexpr int steps = 200;
  double sum = 0;
  for (int step = 0; step < steps; ++step)
    sum += problem.value(levers, (2 * step + 1.0) / steps - 1);
  return sum / steps;
}

double highest_value(const fixtures::LeverProblem& problem) {
  static std::map<std::string, double> known;
  if (known.contains(problem.name)) return known[problem.name];
  const InputSpace space(std::vector<InputRange>(problem.levers));
  const SpaceView view(space);
  Random random(1);
  const Matrix guides = uniform_points(60, problem.levers, random);
  Matrix points = guides;
  const Heights heights = [&](const Matrix& tried) {
    std::vector<double> values(tried.rows());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = expected_value(problem, tried.row(i));
    return values;
  };
  return known[problem.name] =
             std::ranges::max(climb(view.space(), points, heights, guides, 600, random));
}

}  // namespace

Json decide(const Lab& lab, const std::string& decision, const std::string& experiment,
            const Words& overrides, const std::string& out) {
  jobs::DecideRequest request{
      .folder = lab.path(out),
      .decision = decision::DecisionFile::read(lab.write("decision.yaml", decision)),
      .with_report = false};
  experiment.empty() ? void(request.overrides = overrides)
                     : void(request.experiment = lab.file(experiment, overrides));
  return jobs::decide(request, lab.workers()).summary;
}

Words decision_cases() {
  return {"options", "noisy_options", "product",  "noisy_product",
          "limit",   "noisy_limit",   "evidence", "noisy_evidence"};
}

std::vector<KnownEstimate> decision_trial(const std::string& name, std::uint64_t seed) {
  const double noise = name.starts_with("noisy") ? 1 : 0;
  if (name.ends_with("limit")) return trial_of_limit(noise / 2, seed);
  if (name.ends_with("evidence")) return trial_of_evidence(noise * 0.3, seed);
  return trial_of_options(noise, name.ends_with("product"), seed);
}

double regret_of_search(std::size_t problem, std::size_t runs, std::uint64_t seed) {
  const fixtures::LeverProblem& known = fixtures::lever_problems.at(problem);
  const Words names = numbered("l", known.levers);
  std::string decision = fmt::format("maximise: value\nmax_runs: {}\nlevers:\n", runs);
  for (const std::string& name : names) decision += "  " + name + ": [0, 1]\n";
  const Json found =
      decide(Lab(1), decision,
             fmt::format("simulator: {{name: landscape, problem: {}}}\nseed: {}", problem, seed));
  if (found["runs"] > runs) throw std::runtime_error("the search went over its budget");
  std::vector<double> levers;
  for (const std::string& name : names) levers.push_back(found["best"][name]);
  return highest_value(known) - expected_value(known, levers);
}

double regret_of_random_search(std::size_t problem, std::size_t runs, std::size_t replicates,
                               std::uint64_t seed) {
  const fixtures::LeverProblem& known = fixtures::lever_problems.at(problem);
  Random random(seed);
  const Matrix points = uniform_points(runs / replicates, known.levers, random);
  std::vector<double> sums(points.rows());
  for (std::size_t replicate = 0; replicate < replicates; ++replicate) {
    const double input = random.uniform(-1, 1);
    const std::uint64_t run_seed = random();
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += fixtures::lever_run(known, points.row(i), input, run_seed);
  }
  return highest_value(known) - expected_value(known, points.row(order_of(sums).back()));
}

}  // namespace winnow::lab
