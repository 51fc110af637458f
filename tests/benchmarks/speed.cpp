#include <fmt/core.h>

#include "benchmarks/benchmarks.hpp"
#include "numerics/level_sampler.hpp"
#include "support/designs.hpp"

namespace winnow::lab {
namespace {

void time_mukwano() {
  const std::array near_a_match{.35, .33, .25, 3., .5,  1989., 2.3, .4, 2000., 2.1, .2,
                                .04, 2.,  .23, .3, .26, .2,    .3,  .2, .47,   .07, 9.};
  const Matrix point = Matrix::copy_of(near_a_match.data(), 1, near_a_match.size());
  const auto per_event = [&](const char* model, std::size_t threads) {
    const Lab lab(threads);
    Matrix outputs;
    const double seconds = seconds_of([&] {
      outputs = lab.simulate(fmt::format("simulator: {{name: {}, count_events: true}}", model),
                             point, 200)
                    .outputs;
    });
    return 1e9 * seconds / (200 * mean_of(outputs.column(outputs.columns() - 1)));
  };
  const double fast = per_event("mukwano", 1);
  const double plain = per_event("plain_mukwano", 1);
  fmt::print("| Mukwano | {:.0f} ns an event; its plain twin {:.0f} ({:.1f} times) |\n", fast,
             plain, plain / fast);
  fmt::print("| Two threads against one, simulating | {:.2f} times |\n",
             fast / per_event("mukwano", 2));
}

void time_prostate() {
  const Lab lab(1);
  const auto rate = [&](const char* model, double men) {
    return men / 1e6 / seconds_of([&] {
             lab.simulate(fmt::format("simulator: {{name: {}, men: {:.0f}}}", model, men),
                          Matrix(1, 4, 4), 1);
           });
  };
  const double fast = rate("prostate", 1e8);
  const double plain = rate("plain_prostate", 5e6);
  fmt::print("| Prostate | {:.1f} million men a second; its plain twin {:.1f} ({:.1f} times) |\n",
             fast, plain, fast / plain);
}

void time_influenza() {
  const Lab lab(1);
  const auto at = [&](double r0) {
    const Stage stage =
        lab.simulate("simulator: influenza", Matrix::copy_of(std::array{r0, 0.0}.data(), 1, 2), 3);
    return stage.runs.back().seconds;
  };
  fmt::print("| Influenza, Seattle | {:.2f} s a run at R0 1.6, {:.2f} s at 3 |\n", at(1.6), at(3));
}

void time_predictions() {
  const Lab lab(1);
  Random random(1);
  Training training{{uniform_points(500, 20, random), {}}};
  for (std::size_t i = 0; i < 500; ++i) {
    training.runs.outputs.add_row(
        std::array{std::sin(20 * mean_of(training.runs.inputs.row(i))) + random.normal(0, 0.05)});
  }
  const Fit fit = lab.fit(
      "{name: gaussian_process, kernel: matern52, trend: constant, noise: constant, warp: false, "
      "select_inputs: false}",
      training);
  const Matrix points = uniform_points(100000, 20, random);
  const auto rate = [&](bool with_variance) {
    return 1e5 / seconds_of([&] {
             predict_all(fit, {points, with_variance}, lab.workers().host());
           });
  };
  fmt::print("| Gaussian process, 500 × 20 | {:.0f} means, or {:.0f} with variances, a second |\n",
             rate(false), rate(true));
}

}  // namespace

void benchmark_speed(const Words& /*arguments*/) {
  fmt::print("| Work, on one thread | Speed |\n|---|---|\n");
  time_mukwano();
  time_prostate();
  time_influenza();
  time_predictions();
  const Lab lab(1);
  Matrix design;
  const double seconds = seconds_of([&] { design = cube_design(lab, "latin_hypercube", 220, 22); });
  fmt::print("| Latin hypercube, 220 × 22 | smallest distance {:.3f} in {:.2f} s |\n",
             smallest_distance(design), seconds);
}

}  // namespace winnow::lab
