// The sweep of Boukouvalas, Cornford and Singer, Figure 1: equal budgets, spent on points or on
// replicates.
#include <fmt/format.h>
#include <chrono>

#include "benchmarks/benchmarks.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/normal.hpp"
#include "support/designs.hpp"

namespace winnow::lab {
namespace {

constexpr const char* yuan_wahba = "simulator: yuanwahba";
constexpr std::size_t sweep_test_points = 200, runs_for_the_truth = 10000;

Runs curve_runs(const Lab& lab, const Matrix& points, std::size_t replicates, std::uint64_t seed) {
  const Stage stage = lab.simulate(yuan_wahba, points, replicates, {fmt::format("seed={}", seed)});
  Runs runs{{}, stage.outputs};
  for (const RunRecord& run : stage.runs) runs.inputs.add_row(points.row(run.point));
  return runs;
}

}  // namespace

void benchmark_designs(const Words& arguments) {
  const Lab lab;
  Random random(1);
  const Matrix tests = uniform_points(sweep_test_points, 1, random);
  const Runs many = curve_runs(lab, tests, runs_for_the_truth, 1000);
  const std::vector<Replicates> truth = collapse(Sites(many.inputs), many.outputs, 0);
  fmt::print("runs,points,replicates,trial,mse,mahalanobis,seconds\n");
  for (std::size_t trial = 1; trial <= count_or(arguments, 10); ++trial) {
    const Runs fresh = curve_runs(lab, tests, 1, 1000 + trial);

    for (const std::size_t runs : {90, 300, 400, 600, 1600}) {
      for (const std::size_t replicates : {1, runs % 3 == 0 ? 3 : 4, 10}) {
        const Runs training =
            curve_runs(lab, cube_design(lab, "latin_hypercube", runs / replicates, 1, trial),
                       replicates, trial);
        const auto start = std::chrono::steady_clock::now();
        const Fit fit =
            lab.fit("{name: gaussian_process, noise: varying, transform: none}", {training, trial});
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        const Prediction prediction = fit.predict({tests});
        Matrix covariance = fit.covariance(0, tests).value();
        std::vector<double> errors;
        double squares = 0;
        for (std::size_t i = 0; i < tests.rows(); ++i) {
          covariance(i, i) += prediction.noise(i, 0);
          errors.push_back(fresh.outputs(i, 0) - prediction.mean(i, 0));
          squares += square(truth[i].mean - prediction.mean(i, 0));
        }
        whiten_with_pivoting(std::move(covariance), errors);
        // The distance is given over its expectation, so 1 is right.
        fmt::print("{},{},{},{},{:.4g},{:.4g},{:.3g}\n", runs, runs / replicates, replicates, trial,
                   squares / sweep_test_points, squared_length(errors) / sweep_test_points,
                   seconds);
      }
    }
  }
}

}  // namespace winnow::lab
