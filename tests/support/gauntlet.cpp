#include "support/gauntlet.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <numbers>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {
namespace {

using GauntletNoise = std::function<double(double, Random&)>;

GauntletNoise normal_noise(double sd) {
  return [sd](double mean, Random& random) { return mean + sd * random.normal(); };
}

GauntletNoise share_of(int trials) {
  return [trials](double mean, Random& random) {
    double count = 0;
    for (int k = 0; k < trials; ++k) count += random.chance(mean) ? 1 : 0;
    return count / trials;
  };
}

double poisson_run(double mean, Random& random) {
  double count = 0;
  for (double time = -std::log(1 - random.uniform()); time < mean;
       time -= std::log(1 - random.uniform()))
    ++count;
  return count;
}

GauntletNoise log_normal_noise(double sd) {
  return [sd](double mean, Random& random) {
    return mean * std::exp(sd * random.normal() - sd * sd / 2);
  };
}

double student_3(Random& random) {
  return random.normal() /
         std::sqrt((square(random.normal()) + square(random.normal()) + square(random.normal())) /
                   3);
}

double logistic(double t) { return 1 / (1 + std::exp(-t)); }

double waves(AwkwardOutput::Point x) {
  double sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k)
    sum += std::sin(2 * x[k] + static_cast<double>(k)) + x[k] * x[(k + 1) % x.size()];
  return sum;
}

Matrix random_points(std::size_t count, std::size_t inputs, Random& random) {
  Matrix points(count, inputs);
  for (std::size_t cell = 0; cell < count * inputs; ++cell) points.data()[cell] = random.uniform();
  return points;
}

}  // namespace

const std::vector<AwkwardOutput>& awkward_outputs() {
  using X = AwkwardOutput::Point;
  const auto step = [](X x) { return x[0] + 0.5 * x[x.size() - 1] > 0.8 ? 100.0 : 0.0; };
  const auto percolation = [](X x) { return 0.5 + 99.5 * logistic(60 * (x[0] - 0.6)); };
  const auto orders = [](X x) { return std::pow(10, 6 * x[0] + 4 * x[1] - 5); };
  const auto dies_out = [](double mean, Random& random) {
    return random.chance(0.3) ? 0 : mean / 0.7 * (1 + 0.05 * random.normal());
  };
  static const std::vector<AwkwardOutput> all{
      {"step", 1, 40, 1, step},
      {"slanted step", 2, 120, 1, step},
      {"noisy step", 2, 80, 2, step, normal_noise(3)},
      {"staircase", 1, 50, 1, [](X x) { return std::floor(5 * x[0]); }},
      {"percolation", 1, 15, 20, percolation,
       [](double m, Random& r) {
         return std::clamp(m + 0.006 * m * (100 - m) * r.uniform(-1, 1), 0.0, 100.0);
       }},
      {"percolation, exact", 2, 60, 1, percolation},
      {"saturation", 2, 60, 1, [](X x) { return std::min(1.0, 2.5 * x[0] * (0.5 + x[1])); }},
      {"saturating share", 3, 80, 2, [](X x) { return logistic(12 * (x[0] + x[1] - 0.8)); },
       share_of(50)},
      {"kink at zero", 2, 60, 1, [](X x) { return std::max(0.0, x[0] + x[1] - 1.1); }},
      {"final size", 2, 80, 2,
       [](X x) { return 1000 * std::max(0.0, 1 - 0.4 / (x[0] + 0.01)) * (0.5 + x[1]); },
       log_normal_noise(0.1)},
      {"rare counts", 2, 100, 2, [](X x) { return 0.2 * x[0] * x[0]; }, poisson_run},
      {"rare counts, single runs", 2, 150, 1, [](X x) { return 0.6 * x[0] * x[1]; }, poisson_run},
      {"counts from 0 to 100", 2, 60, 2, [](X x) { return 100 * std::pow(x[0] * x[1], 2); },
       poisson_run},
      {"counts in a corner", 3, 120, 2, [](X x) { return std::exp(6 * (x[0] + x[1]) - 8); },
       poisson_run},
      {"zero or one", 2, 150, 1, [](X x) { return logistic(8 * (x[0] - x[1])); }, share_of(1)},
      {"heavy tails", 2, 80, 2, waves, [](double m, Random& r) { return m + 0.1 * student_3(r); }},
      {"heavy tails, single runs", 2, 120, 1, waves,
       [](double m, Random& r) { return m + 0.1 * student_3(r); }},
      {"skewed noise", 2, 80, 3, [](X x) { return 1 + 9 * x[0] * x[1]; }, log_normal_noise(1)},
      {"ten orders", 2, 40, 1, orders},
      {"ten orders, noisy", 2, 80, 2, orders, log_normal_noise(0.3)},
      {"pole", 2, 60, 1, [](X x) { return (1 + x[1]) / (0.02 + x[0]); }},
      {"two modes", 2, 80, 4, [](X x) { return 200 + 500 * x[0] * x[1]; }, dies_out},
      {"two modes, single runs", 2, 150, 1, [](X x) { return 200 + 500 * x[0] * x[1]; }, dies_out},
      {"one wild run", 2, 60, 1, waves, {}, 20},
      {"one wild run in noise", 3, 100, 2, waves, normal_noise(0.1), 30},
      {"spike", 2, 80, 1,
       [](X x) { return x[0] + 5 * std::exp(-150 * (square(x[0] - 0.7) + square(x[1] - 0.3))); }},
      {"fast waves", 2, 50, 1, [](X x) { return x[1] + 0.4 * std::sin(45 * x[0]); }},
      {"five points", 1, 5, 1, [](X x) { return std::exp(3 * x[0]); }},
      {"twelve points", 3, 12, 2, waves, normal_noise(0.1)},
      {"nearly all noise", 3, 80, 2, waves, normal_noise(3)},
      {"far from zero", 2, 40, 2, [](X x) { return 1e9 + waves(x); }, normal_noise(0.05)},
      {"twenty inputs", 20, 190, 1, waves, normal_noise(0.5)},
      {"twenty inputs, more runs", 20, 500, 1, waves, normal_noise(0.5)},
      {"5,000 points", 3, 5000, 1, waves, normal_noise(0.3)}};
  return all;
}

GauntletResult try_awkward(const AwkwardOutput& output, std::uint64_t seed) {
  Random random(shifted(mix(seed, output.points)));
  const auto run_at = [&](AwkwardOutput::Point x) {
    return output.run ? output.run(output.mean(x), random) : output.mean(x);
  };
  const Matrix design = random_points(output.points, output.inputs, random);
  const Words names = numbered("x", output.inputs);
  std::string table = fmt::format("{},y", fmt::join(names, ","));
  std::vector<double> runs;
  while (runs.size() < output.points * output.replicates) {
    const auto x = design.row(runs.size() / output.replicates);
    runs.push_back(run_at(x) + (runs.empty() ? output.wild : 0));
    table += fmt::format("\n{},{}", fmt::join(x, ","), runs.back());
  }
  Lab lab(1);
  lab.write("runs.csv", table);
  const Json summary =
      lab.run(fmt::format("data: runs.csv\ninputs: {{{}: [0, 1]}}\noutputs: [y]\nmethod: {{name: "
                          "emulation, sensitivity: false}}",
                          fmt::join(names, ": [0, 1], ")));

  const Matrix test = random_points(1000, output.inputs, random);
  const Matrix beliefs = lab.predict(test).values;
  const auto [least, most] = std::ranges::minmax(runs);
  GauntletResult result{
      summary["validation"]["y"]["verdict"], !summary["warnings"].empty(), 0, 0, 0, 0, 0};
  std::vector<double> truth;
  std::vector<double> squares;
  for (std::size_t i = 0; i < test.rows(); ++i) {
    const double mean = beliefs(i, 0);
    truth.push_back(output.mean(test.row(i)));
    squares.push_back(square(mean - truth.back()));
    const double outside = std::abs(mean - std::clamp(mean, least, most));
    result.stray = std::max(result.stray, outside / (most - least + 1e-300));
    if (squares.back() > square(outside) / 4)
      result.false_stray = std::max(result.false_stray, outside / (most - least + 1e-300));
    result.mean_coverage +=
        std::abs(mean - truth.back()) <= 1.96 * beliefs(i, 1) + 1e-12 * std::abs(mean) ? 1e-3 : 0;
    const double reach = 1.96 * std::hypot(beliefs(i, 1), beliefs(i, 2)) + 1e-12 * std::abs(mean);
    result.coverage += std::abs(run_at(test.row(i)) - mean) <= reach ? 1e-3 : 0;
  }
  result.explained = 1 - mean_of(squares) / variance_of(truth);
  return result;
}

const std::vector<MatchingFamily>& matching_families() {
  static const std::vector<MatchingFamily> all{
      {"sirs",
       "simulator: sirs\noutputs: [nS, nI, nR]\ninputs: {aSI: [0.3, 0.8], aIR: [0.05, 0.3], aSR: "
       "[0, 0.05]}",
       0.05},
      {"two pieces", "simulator: {name: known, problem: two_pieces}", 0.05},
      {"varying noise", "simulator: {name: known, problem: varying_noise}", 0.03},
      {"products", "simulator: {name: known, problem: products}", 0.1},
      {"no noise", "simulator: {name: known, problem: deterministic_ring}", 0.05},
      {"linear", "simulator: {name: known, problem: linear}", 0.1}};
  return all;
}

MatchingGauntletResult try_matching_family(const MatchingFamily& family, std::uint64_t seed) {
  Lab lab(1);
  Random random(shifted(seed));
  const std::string model = fmt::format("{}\nseed: {}\n", family.experiment, seed);
  const Problem problem = lab.load(model).problem();
  const Matrix points =
      problem.space.from_unit(random_points(100, problem.space.dimension(), random));
  const Matrix runs = lab.simulate(model, points, 1, {"seed=999"}).outputs;
  std::vector<std::pair<double, double>> observed;
  std::string targets;
  for (const std::size_t j : problem.emulated) {
    const double sd = family.error_share * std::sqrt(variance_of(runs.column(j)));
    observed.emplace_back(runs(0, j) + sd * random.normal(), sd);
    targets += fmt::format("{}: {{value: {}, sd: {}}}, ", problem.outputs[j].name,
                           observed.back().first, sd);
  }
  const Json summary = lab.run(model + "targets: {" + targets +
                               "}\nmethod: {name: history_matching, max_runs: 1000}");
  const NamedTable at_truth = lab.predict(points.slice(0, 1));
  const double none = std::nan("");
  MatchingGauntletResult result{
      column(at_truth, "non_implausible")[0] == 1,
      column(at_truth, "in_untrimmed_region")[0] == 1,
      none,
      none,
      none,
      summary["simulator_runs"].get<double>() + summary["verification_runs"].get<double>()};
  if (!summary.contains("forecast_match_rate")) return result;
  result.forecast = summary["forecast_match_rate"];
  result.checked =
      summary["match_rate"].is_null() ? result.forecast : summary["match_rate"].get<double>();

  const Matrix draws =
      read_columns(lab.path("out/non_implausible.csv"), names_of(problem.space.all()))
          .slice(1000, 200);
  const Matrix fresh = lab.simulate(model, draws, 30, {"seed=998"}).outputs;
  result.measured = 0;
  for (std::size_t i = 0; i < draws.rows(); ++i) {
    bool matches = true;
    for (std::size_t j = 0; j < observed.size(); ++j) {
      const std::vector<double> values = fresh.slice(30 * i, 30).column(problem.emulated[j]);
      matches &= square(mean_of(values) - observed[j].first) <=
                 9 * (square(observed[j].second) + variance_of(values));
    }
    result.measured += matches ? 1.0 / 200 : 0;
  }
  return result;
}

}  // namespace winnow::lab
