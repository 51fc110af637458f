#include "support/emulation_trials.hpp"

#include <fmt/format.h>

#include <numbers>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {
namespace {

Accuracy try_tables(const fs::path& train, const fs::path& test, const Words& inputs,
                    const std::string& output, bool with_noise) {
  Lab lab;
  const double seconds = emulate_table(lab, train, output).at("seconds");
  Accuracy accuracy = score_study(lab, read_columns(test, inputs),
                                  read_columns(test, {output}).values(), output, with_noise);
  accuracy.seconds = seconds;
  return accuracy;
}

}  // namespace

Accuracy score_study(const Lab& lab, const Matrix& points, const std::vector<double>& values,
                     const std::string& output, bool with_noise) {
  const NamedTable predicted = lab.predict(points);
  const std::vector<double> mean = column(predicted, output + ".mean");
  const std::vector<double> sd = column(predicted, output + ".sd");
  const std::vector<double> noise_sd = column(predicted, output + ".noise_sd");
  Matrix terms;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double variance = square(sd[i]) + (with_noise ? square(noise_sd[i]) : 0);
    const double squared = square(values[i] - mean[i]);
    terms.add_row(std::array{squared, squared <= square(1.96) * variance ? 1.0 : 0.0,
                             -squared / variance - std::log(variance)});
  }
  const double rmse = std::sqrt(mean_of(terms.column(0)));
  return {rmse, rmse / std::sqrt(variance_of(values)), mean_of(terms.column(1)),
          mean_of(terms.column(2))};
}

Json emulate_table(Lab& lab, const fs::path& table, const std::string& output,
                   const Words& overrides) {
  return lab.run(
      fmt::format("data: {}\noutputs: [{}]\nmethod: {{name: emulation, sensitivity: false}}",
                  Json(table).dump(), output),
      overrides);
}

Accuracy try_outside_set(const std::string& name, std::size_t inputs) {
  return try_tables(outside_path("emulation/" + name + "_train.csv"),
                    outside_path("emulation/" + name + "_test.csv"), numbered("x", inputs), "y",
                    false);
}

Accuracy try_assemble_to_order() {
  return try_tables(outside_path("hetgp_ato/train.csv"), outside_path("hetgp_ato/test.csv"),
                    numbered("b", 8), "profit", true);
}

std::pair<double, double> try_yuan_wahba() {
  Lab lab;
  emulate_table(lab, outside_path("emulation/yuanwahba_train.csv"), "y");
  const fs::path test = outside_path("emulation/yuanwahba_test.csv");
  const Matrix points = read_columns(test, {"x1"});
  const Matrix truth = read_columns(test, {"y", "sd"});
  std::vector<double> errors = column(lab.predict(points), "y.noise_sd");
  for (std::size_t i = 0; i < errors.size(); ++i)
    errors[i] = square(std::log(errors[i] / truth(i, 1)));
  return {score_study(lab, points, truth.column(0), "y", false).rmse, std::sqrt(mean_of(errors))};
}

double try_motorcycle() {
  const Matrix all = read_columns(outside_path("mcycle/mcycle.csv"), {"times", "accel"});
  double total = 0;
  for (std::size_t fold = 0; fold < 10; ++fold) {
    std::string train = "times,accel\n";
    Matrix points;
    std::vector<double> values;
    for (std::size_t i = 0; i < all.rows(); ++i) {
      if (i % 10 != fold) {
        train += fmt::format("{},{}\n", all(i, 0), all(i, 1));
        continue;
      }
      points.add_row(all.row(i).first(1));
      values.push_back(all(i, 1));
    }
    Lab lab;
    emulate_table(lab, lab.write("train.csv", train), "accel");
    total +=
        static_cast<double>(values.size()) *
        (std::log(2 * std::numbers::pi) - score_study(lab, points, values, "accel", true).score) /
        2;
  }
  return total / static_cast<double>(all.rows());
}

Accuracy try_fresh_draw(const std::string& toy, std::size_t points, std::uint64_t seed,
                        const Words& overrides) {
  Lab lab;
  const std::string experiment = fmt::format(
      "simulator: {{name: {}}}\nseed: {}\ndesign: {{name: latin_hypercube, points: {}, replicates: "
      "1, effort: 0}}\n"
      "method: {{name: emulation, sensitivity: false}}",
      toy, seed, points);
  const double seconds = lab.run(experiment, overrides).at("seconds");
  const InputSpace space = lab.load(experiment, overrides).problem().space;
  Random random(shifted(seed));
  const Matrix test = space.from_unit(uniform_points(2000, space.dimension(), random));
  Words quiet = overrides;
  quiet.emplace_back("simulator.noise=0");
  Accuracy accuracy =
      score_study(lab, test, lab.simulate(experiment, test, 1, quiet).outputs.values(), "y", false);
  accuracy.seconds = seconds;
  return accuracy;
}

IndexErrors try_ishigami(std::uint64_t seed) {
  const Json indices =
      Lab().run("configs/ishigami.yaml", {fmt::format("seed={}", seed)}).at("sensitivity").at("y");
  constexpr std::array first{0.31391, 0.44241, 0.0};
  constexpr std::array total{0.55759, 0.44241, 0.24368};
  IndexErrors errors{0, 0};
  for (std::size_t k = 0; k < 3; ++k) {
    const Json& input = indices.at(fmt::format("x{}", k + 1));
    for (const auto& [kind, exact] :
         {std::pair<std::string, double>{"first", first.at(k)}, {"total", total.at(k)}}) {
      errors.largest = std::max(errors.largest, std::abs(input.at(kind).get<double>() - exact));
      const std::array<double, 2> interval = input.at(kind + "_interval");
      errors.covered += exact >= interval[0] && exact <= interval[1] ? 1.0 / 6 : 0;
    }
  }
  return errors;
}

}  // namespace winnow::lab
