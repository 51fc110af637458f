#include "support/outcome_trials.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {
namespace {

struct OutcomeWindow {
  double left, bottom, width, height;
};

OutcomeWindow window_of(const std::string& name) {
  return name == "rare" ? OutcomeWindow{0.35, 0.59, 0.04, 0.04} : OutcomeWindow{0, 0, 1, 1};
}

/// The first input changes slowest.
Matrix grid(const OutcomeWindow& window, std::size_t side, std::size_t inputs) {
  Matrix points(side * side, inputs, 0.5);
  const auto middle = [&](std::size_t cell) {
    return (static_cast<double>(cell) + 0.5) / static_cast<double>(side);
  };
  for (std::size_t i = 0; i < points.rows(); ++i) {
    points(i, 0) = window.left + window.width * middle(i / side);
    points(i, 1) = window.bottom + window.height * middle(i % side);
  }
  return points;
}

}  // namespace

Surface Surface::of(const fixtures::KnownOutcome& outcome) {
  Surface surface{"simulator: {name: event, kind: " + outcome.name +
                      "}\noutcome: y > 0\nmethod: outcome_sampling",
                  grid(window_of(outcome.name), 200, outcome.inputs),
                  {}};
  for (std::size_t i = 0; i < surface.points.rows(); ++i)
    surface.chances.push_back(outcome.chance(surface.points.row(i)));
  return surface;
}

Surface Surface::phylogeny(std::size_t runs_per_point) {
  Surface surface{"configs/phylogeny.yaml", grid({0, 0.02, std::numbers::ln10, 0.98}, 20, 2),
                  std::vector<double>(400)};
  const Matrix runs =
      Lab().simulate(surface.experiment, surface.points, runs_per_point, {"seed=999"}).outputs;
  const auto each = static_cast<double>(runs_per_point);
  for (std::size_t i = 0; i < runs.rows(); ++i)
    surface.chances[i / runs_per_point] += runs(i, 0) <= runs(i, 1) ? 1 / each : 0;
  for (const double chance : surface.chances)
    surface.sampling_variance += chance * (1 - chance) / (each - 1) / 400;
  return surface;
}

std::pair<double, double> Surface::error(const Lab& lab) const {
  const Matrix predicted = lab.predict(points).values;
  std::vector<double> squares;
  std::vector<double> covered;
  for (std::size_t i = 0; i < chances.size(); ++i) {
    squares.push_back(square(predicted(i, 0) - chances[i]));
    covered.push_back(
        squares.back() <= 4 * (square(predicted(i, 1)) + sampling_variance) + 1e-6 ? 1 : 0);
  }
  return {std::sqrt(std::max(0.0, mean_of(squares) - sampling_variance)), mean_of(covered)};
}

OutcomeTrial try_known_outcome(const std::string& name, const Words& overrides) {
  const Surface surface = Surface::of(
      *std::ranges::find(fixtures::known_outcomes(), name, &fixtures::KnownOutcome::name));
  const OutcomeWindow window = window_of(name);
  Lab lab;
  const Json summary = lab.run(surface.experiment, overrides);
  OutcomeTrial trial{summary.at("probability"), summary.at("probability_se"),
                     mean_of(surface.chances) * window.width * window.height, 1};
  if (trial.probability == 0) return trial;
  const std::vector<double> draws = read_columns(lab.path("out/samples.csv"), {"x1"}).values();
  double below = 0;
  trial.distance = 0;
  for (std::size_t first = 0; first < surface.chances.size(); first += 200) {
    below +=
        mean_of(std::span(surface.chances).subspan(first, 200)) / 200 / mean_of(surface.chances);
    const double edge = surface.points(first, 0) + window.width / 400;
    const auto drawn =
        static_cast<double>(std::ranges::count_if(draws, [&](double x) { return x <= edge; }));
    trial.distance =
        std::max(trial.distance, std::abs(drawn / static_cast<double>(draws.size()) - below));
  }
  return trial;
}

}  // namespace winnow::lab
