#include "support/series_trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {

std::vector<double> epidemic_curve(std::span<const double> inputs, std::size_t times) {
  const double recovery = 0.15 + 0.1 * inputs[0];
  const double contact = recovery * (1.6 + 1.2 * inputs[1]);
  double infected = 50 + 150 * inputs[2];
  double susceptible = 1e4;
  const double step = 60.0 / static_cast<double>(4 * times);
  std::vector<double> curve(times);
  for (std::size_t k = 0; k < 4 * times; ++k) {
    const double rate = curve[k / 4] = contact * susceptible * infected / 1e4;
    susceptible -= step * rate;
    infected += step * (rate - recovery * infected);
  }
  return curve;
}

SeriesScore SeriesTrial::score(bool joint) const {
  Random random(shifted(seed));
  const auto run_at = [&](std::span<const double> point) {
    std::vector<double> run = epidemic_curve(point, times);
    const double shared = 1 + 0.05 * random.normal();
    for (double& value : run)
      value =
          noisy ? std::max(0.0, value * shared + 0.5 * std::sqrt(value) * random.normal()) : value;
    return run;
  };
  const auto draw = [&] {
    return std::array{random.uniform(), random.uniform(), random.uniform()};
  };
  std::string table = "a,b,c";
  for (std::size_t t = 0; t < times; ++t) table += fmt::format(",y[{}]", t);
  for (std::size_t i = 0; i < runs; ++i) {
    const auto point = draw();
    table += fmt::format("\n{},{}", fmt::join(point, ","), fmt::join(run_at(point), ","));
  }
  Lab lab;
  lab.write("runs.csv", table);
  const double seconds =
      lab.run(fmt::format("data: runs.csv\ninputs: {{a: [0, 1], b: [0, 1], c: [0, 1]}}\noutputs: "
                          "[y]\njoint_series: {}\n"
                          "method: {{name: emulation, sensitivity: false, held_out: 0}}",
                          joint))["seconds"];
  Matrix points;
  Matrix truth;
  while (points.rows() < 500) {
    points.add_row(draw());
    truth.add_row(epidemic_curve(points.row(points.rows() - 1), times));
  }
  const Matrix beliefs = lab.predict(points).values;
  std::vector<double> squares;
  std::vector<double> covered;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const std::vector<double> fresh = run_at(points.row(i));
    for (std::size_t t = 0; t < times; ++t) {
      squares.push_back(square(beliefs(i, 3 * t) - truth(i, t)));
      covered.push_back(std::abs(beliefs(i, 3 * t) - fresh[t]) <=
                                1.96 * std::hypot(beliefs(i, 3 * t + 1), beliefs(i, 3 * t + 2))
                            ? 1
                            : 0);
    }
  }
  std::vector<double> variances(times);
  for (std::size_t t = 0; t < times; ++t) variances[t] = variance_of(truth.column(t));
  return {std::sqrt(mean_of(squares) / mean_of(variances)), mean_of(covered), seconds};
}

}  // namespace winnow::lab
