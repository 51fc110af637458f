#include "methods/shared/fit_page.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "methods/shared/binning.hpp"
#include "methods/shared/ellipsoid.hpp"
#include "methods/shared/page_data.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::page {
namespace {

// Limits on the data behind the figures. More would not visibly change them.
constexpr std::size_t matched_draws = 400, searched_runs = 10000, most_fitted_times = 400,
                      most_plain_residuals = 60, least_observations = 800;

/// The run nearest to each draw, with all its outputs and with inputs in the unit cube. `distinct`
/// receives the number of different runs among them.
Runs nearest_runs(const StudyRecord& record, const Matrix& draws, std::size_t& distinct) {
  Runs all;
  for (auto stage = record.stages.rbegin(); stage != record.stages.rend(); ++stage) {
    const Matrix points = record.problem.space.unit_points_of(stage->inputs);
    for (std::size_t i = 0; i < stage->runs.size() && all.size() < searched_runs; ++i) {
      if (stage->runs[i].status != RunStatus::ok) continue;
      all.inputs.add_row(points.row(stage->runs[i].point));
      all.outputs.add_row(stage->outputs.row(i));
    }
  }
  // Distances follow the posterior's correlations, since a run that is near in each input alone may
  // be far off its ridge.
  const ScoreEllipsoid shape(draws, record.problem.space, 1);
  const Matrix places = shape.whitened(all.inputs);
  const Matrix sought = shape.whitened(draws.slice(0, std::min(draws.rows(), matched_draws)));
  Random random(record.problem.seed);
  std::vector<std::size_t> rows;
  std::vector<double> gaps(all.size());
  for (std::size_t draw = 0; draw < sought.rows() && !gaps.empty(); ++draw) {
    // The small random part breaks ties between replicates.
    for (std::size_t i = 0; i < gaps.size(); ++i)
      gaps[i] = 1e-6 * random.uniform() + squared_distance(places.row(i), sought.row(draw));
    rows.push_back(std::ranges::min_element(gaps) - gaps.begin());
  }
  distinct = std::set(rows.begin(), rows.end()).size();
  return all.select(rows);
}

}  // namespace

Json fit_at_draws(const Problem& problem, const ObservationModel& observations, const Runs& runs) {
  if (runs.size() == 0) return nullptr;
  // Few runs must not mean few draws of the observation error too.
  std::vector<std::size_t> rows(runs.size() * ((least_observations - 1) / runs.size() + 1));
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = i % runs.size();
  const Runs repeated = runs.select(rows);
  Random random(problem.seed);
  const Json targets = problem.to_json()["targets"];
  const auto compared = [&](std::size_t t) -> Json {
    const Target& target = problem.targets[t];
    const std::vector<double> seen = observations.observations_about(
        target, repeated.outputs.column(target.column), repeated.inputs, random);
    if (seen.empty() || target.side != Target::both) return nullptr;
    // A count that never varied among these runs is still known only to the nearest whole number.
    const double least_variance =
        seen[0] == std::round(seen[0]) ? 1.0 / 12 : square(1e-6 * seen[0]) + 1e-300;
    const double residual = (target.value - mean_of(seen)) /
                            std::sqrt(variance_of(seen) > 0 ? variance_of(seen) : least_variance);
    return {{"target", targets[t]},
            {"expected", spread_of(seen)},
            {"residual", rounded(std::array{residual})[0]}};
  };
  Json fit{{"runs", runs.size()},
           {"at_draws", true},
           {"series", Json::array()},
           {"plain", Json::array()}};
  const OutputIndex index = problem.output_index();
  for (const std::string& name : shown_series(problem)) {
    const std::vector<std::size_t>& columns = index.series(name);
    Json series = series_heading(problem, problem.outputs[columns[0]]);
    for (std::size_t t = 0; t < problem.targets.size(); ++t) {
      Json one = problem.targets[t].series == name ? compared(t) : Json();
      if (one.is_null()) continue;
      one["time"] = axis_time(problem, problem.outputs[problem.targets[t].column]);
      series["observed"].push_back(std::move(one));
    }
    if (!series.contains("observed")) continue;
    series["spreads"] = Json::array();
    for (std::size_t k = 0; k < columns.size(); k += columns.size() / most_fitted_times + 1) {
      if (const Json spread = spread_of(runs.outputs.column(columns[k])); !spread.is_null())
        series["spreads"].push_back(
            {{"time", axis_time(problem, problem.outputs[columns[k]])}, {"spread", spread}});
    }
    fit["series"].push_back(std::move(series));
  }
  for (std::size_t t = 0; t < problem.targets.size() && fit["plain"].size() < most_plain_residuals;
       ++t) {
    if (Json one = problem.targets[t].series.empty() ? compared(t) : Json(); !one.is_null())
      fit["plain"].push_back(std::move(one));
  }
  return fit;
}

Json fit_near_draws(const StudyRecord& record, const ObservationModel& observations,
                    const Matrix& draws) {
  std::size_t distinct = 0;
  Json fit = fit_at_draws(record.problem, observations, nearest_runs(record, draws, distinct));
  if (distinct > 0) fit.update({{"runs", distinct}, {"at_draws", false}});
  return fit;
}

}  // namespace winnow::page
