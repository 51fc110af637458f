// Many noisy inputs, and tiny curved sets, each against a known answer.
#include <gmock/gmock.h>

#include <numbers>

#include "methods/history_matching/region/weighed_region.hpp"
#include "numerics/sampling/hamiltonian.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/matching_trials.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

Evaluate at_each_row(const std::function<double(std::span<const double>)>& value) {
  return [value](const Matrix& points, double /*ceiling*/) {
    std::vector<double> values(points.rows());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = value(points.row(i));
    return values;
  };
}

TEST(HamiltonianChains, CrossAThinCurvedRidge) {
  // Along a b = 0.1, a has a density of 1 / a from 0.1 to 1. The third input is flat.
  const Evaluate energy =
      at_each_row([](auto x) { return square((x[0] * x[1] - 0.1) / 0.004) / 2; });
  Random random(lab::shifted(1));
  Matrix starts;
  for (int i = 0; i < 1000; ++i) {
    const double a = random.uniform(0.2, 0.5);
    starts.add_row(std::array{a, 0.1 / a, random.uniform(0.3, 0.7)});
  }
  HamiltonianChains chains(energy, starts, starts);
  for (int move = 0; move < 300; ++move) chains.move(move < 20, random);
  const Matrix draws = chains.points();
  EXPECT_NEAR(mean_of(draws.column(0)), 0.9 / std::numbers::ln10, 0.04);
  EXPECT_NEAR(variance_of(draws.column(2)), 1.0 / 12, 0.012);
  EXPECT_NEAR(mean_of(energy(draws, 0)), 0.5, 0.1);
}

/// A tube around a curve that runs the length of the first input, in five dimensions.
constexpr double tube_radius = 1e-4;
double across_tube(std::span<const double> x) {
  double sum = 0;
  for (std::size_t k = 1; k < x.size(); ++k)
    sum += square(x[k] - 0.2 - 0.15 * static_cast<double>(k) * square(x[0]));
  return std::sqrt(sum) / tube_radius;
}
const double tube_volume = square(std::numbers::pi * square(tube_radius)) / 2;

TEST(RegionSampler, KeepsTheWholeLengthOfAThinCurvedTube) {
  Random random(lab::shifted(1));
  const LevelSet set = descend(at_each_row(across_tube), {}, 5, {.count = 1000}, {}, random);
  EXPECT_NEAR(std::log(set.volume / tube_volume), 0, 1.2);
  EXPECT_NEAR(mean_of(set.population.points.column(0)), 0.5, 0.06);
  EXPECT_NEAR(variance_of(set.population.points.column(0)), 1.0 / 12, 0.02);

  const auto weighed =
      history_matching::weigh_set(at_each_row(across_tube), 1, set.population.points, random);
  ASSERT_TRUE(weighed);
  EXPECT_NEAR(weighed.value_or(RegionSample()).volume / tube_volume, 1, 0.25);
}

TEST(NoisePattern, TellsOfAnInputThatOnlyCorrelatesTheNoise) {
  lab::Lab lab;
  // Each four values are nearly the same, so the exact posterior has `shared` above 0.9.
  std::string table = "time,y\n";
  for (int k = 0; k < 12; ++k) {
    const int level = k / 4 - 1;
    table += std::to_string(k + 1) + "," + std::to_string(level + 0.05 * (k % 2)) + "\n";
  }
  lab.write("seen.csv", table);
  const Json summary = lab.run(
      "simulator: random_effect\nobservations: {file: seen.csv, sd: 0.1}\nmethod: {name: "
      "posterior, max_runs: 1500}");
  const bool is_heard = summary["inputs"]["shared"]["interval_90"][0] > 0.5;
  EXPECT_TRUE(is_heard ||
              summary["rounds"].back().value("unheard_inputs", Json()) == Json::array({"shared"}))
      << summary["inputs"];
  EXPECT_TRUE(is_heard || !summary["posterior"]["reliable"]);
}

TEST(LargePosterior, FollowsSixteenNoisyInputsAlongTheirRidges) {
  const lab::KnownPosteriorTrial trial = lab::try_known_posterior("chain", 1, 5000);
  EXPECT_LT(trial.largest_error, 0.25);
  EXPECT_GT(trial.least_sd_ratio, 0.8);
  EXPECT_LT(trial.largest_sd_ratio, 1.2);
  EXPECT_NEAR(trial.misfit_ratio, 1, 0.15);
}

TEST(LargePosterior, TheReferenceIsStillThatOfTheHivModel) {
  constexpr std::size_t points = 60;
  constexpr std::size_t replicates = 10;
  const lab::Lab lab;
  const char* const config = "configs/mukwano_posterior.yaml";
  const Problem problem = lab.load(config).problem();
  const lab::fs::path folder = lab::source_path("tests/fixtures/mukwano_reference");
  const Matrix draws = lab::read_columns(folder / "draws.csv", names_of(problem.space.all()));
  const Stage stage = lab.simulate(config, draws.slice(0, points), replicates);
  std::vector<double> misfits(points);
  for (std::size_t i = 0; i < points; ++i) {
    for (const Target& target : problem.targets) {
      const std::vector<double> runs =
          stage.outputs.slice(i * replicates, replicates).column(target.column);
      misfits[i] += square(mean_of(runs) - target.value) / (square(target.sd) + variance_of(runs));
    }
  }
  const Json stated = Json::parse(lab::read_file(folder / "summary.json"));
  EXPECT_NEAR(quantile_of(misfits, 0.5) / stated.at("median_chi_square").get<double>(), 1, 0.3);
}

}  // namespace
}  // namespace winnow
