#include "support/forecast_trials.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {
namespace {

constexpr double process_memory = 0.9, error_sd = 0.7;

}  // namespace

LinearStudy::LinearStudy(std::uint64_t seed, const Words& overrides, std::size_t threads)
    : lab(threads) {
  Random random(mix(shifted(seed), 35));
  const double drift = random.uniform(-0.5, 0.5);
  for (double x = 0; data.size() < steps;) {
    x = process_memory * x + random.normal(drift, 1);
    data.push_back(random.normal(x, error_sd));
  }
  observe(seen);
  lab.run(fmt::format("simulator: linear_process\nobservations: {{file: seen.csv, sd: {}}}\n"
                      "method: {{name: posterior, max_runs: 1500}}\nseed: {}",
                      error_sd, seed),
          overrides);
}

void LinearStudy::observe(std::size_t count) const {
  std::string table = "time,x\n";
  for (std::size_t t = 0; t < count; ++t) table += fmt::format("{},{}\n", t + 1, data[t]);
  lab.write("seen.csv", table);
}

Json LinearStudy::project(jobs::ProjectRequest request, const std::string& scenarios) const {
  request.folder = lab.path("out");
  if (!scenarios.empty()) request.scenarios = lab.write("scenarios.yaml", scenarios);
  request.with_report = false;
  return jobs::project(request, lab.workers()).summary;
}

LinearStudy::Exact LinearStudy::exact(std::size_t count, double prior_mean, double prior_sd) const {
  // The state is x and the drift, with the variances xx and dd and the covariance xd.
  double x = 0, drift = prior_mean, xx = 0, xd = 0, dd = square(prior_sd);
  Exact found;
  for (std::size_t t = 0; t < steps; ++t) {
    x = process_memory * x + drift;
    xx = square(process_memory) * xx + 2 * process_memory * xd + dd + 1;
    xd = process_memory * xd + dd;
    if (t < count) {
      const double total = xx + square(error_sd), gap = data[t] - x;
      found.log_likelihood -= (square(gap) / total + std::log(2 * std::numbers::pi * total)) / 2;
      x += xx / total * gap;
      drift += xd / total * gap;
      dd -= square(xd) / total;
      xd *= square(error_sd) / total;
      xx *= square(error_sd) / total;
    }
    if (t + 1 < count) continue;
    found.means.push_back(x);
    found.sds.push_back(std::sqrt(xx));
  }
  found.drift = drift;
  found.drift_sd = std::sqrt(dd);
  return found;
}

Matrix LinearStudy::bands(const std::string& scenario, const std::string& output) const {
  const Table table = Table::read(lab.path("out/projection.csv"), {"scenario", "output"});
  Matrix rows;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    if (table.text(i, 0) == scenario && table.text(i, 1) == output)
      rows.add_row(std::array{table.number(i, table.require("mean")),
                              table.number(i, table.require("q05")),
                              table.number(i, table.require("q95"))});
  }
  return rows;
}

LinearStudy::Errors LinearStudy::errors(std::size_t count) const {
  const Exact truth = exact(count);
  const Matrix found = bands();
  Errors worst;
  for (std::size_t k = 0; k < truth.means.size(); ++k) {
    const std::span<const double> row = found.row(count - 1 + k);
    worst.mean = std::max(worst.mean, std::abs(row[0] - truth.means[k]) / truth.sds[k]);
    worst.width = std::max(
        worst.width, std::abs((row[2] - row[1]) / (2 * normal_quantile(0.95) * truth.sds[k]) - 1));
  }
  return worst;
}

}  // namespace winnow::lab
