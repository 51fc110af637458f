#include "runtime/scenarios/projection.hpp"

#include <map>
#include <set>

#include <nlohmann/json.hpp>

#include "numerics/statistics/statistics.hpp"
#include "runtime/store/store.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow::projection {

Matrix ScenarioRuns::outputs_at_targets() const {
  Matrix outputs(stage.runs.size(), problem.targets.size());
  for (std::size_t i = 0; i < outputs.rows(); ++i) {
    for (std::size_t j = 0; j < outputs.columns(); ++j)
      outputs(i, j) = output(i, problem.targets[j].column);
  }
  return outputs;
}

std::vector<std::size_t> own_columns(const Problem& problem) {
  return indices_where(problem.outputs.size(),
                       [&](std::size_t j) { return !problem.outputs[j].is_worked_out(); });
}

double time_of(const Target& target, const Problem& problem) {
  double time = -HUGE_VAL;
  for (const std::size_t j : model_columns(problem, std::array{target.column}))
    time = std::max(time, problem.outputs[j].series.empty() ? HUGE_VAL : problem.outputs[j].time);
  // One that rests on the inputs alone can be met at any time.
  return time == -HUGE_VAL ? HUGE_VAL : time;
}

std::optional<double> time_of_last_observation(const Problem& problem) {
  std::optional<double> last;
  for (const Target& target : problem.targets) {
    if (const double time = time_of(target, problem); std::isfinite(time))
      last = std::max(last.value_or(time), time);
  }
  return last;
}

std::string fault_of_exact(const std::vector<Target>& targets,
                           const ObservationModel& observations) {
  const auto exact =
      std::ranges::find_if(targets, [&](const Target& one) { return observations.is_exact(one); });
  return exact == targets.end() ? ""
                                : "'" + exact->name +
                                      "' has no observation error, so next to no run passes "
                                      "through it. Fit again with an sd or a likelihood for it.";
}

StatedObservations StatedObservations::of(const Problem& problem) {
  StatedObservations stated;
  Json all = problem.to_json();
  for (Json& target : all["targets"]) {
    target.erase("column");
    stated.targets[target["name"]] = json_text(target);
  }
  for (Json& series : all["reported"]) {
    series.erase("periods");
    stated.reporting[series["name"]] = json_text(series);
  }
  return stated;
}

void compare_with_first(std::vector<ScenarioRuns>& scenarios) {
  const BaselineRuns first{scenarios.at(0).stage, scenarios[0].problem};
  for (ScenarioRuns& runs : std::span(scenarios).subspan(1))
    fill_derived(runs.stage, runs.problem, &first);
}

std::vector<std::string> row_names(const Projection& projection) {
  std::vector<std::string> names = names_of(projection.scenarios);
  for (std::size_t s = 1; s < projection.scenarios.size(); ++s)
    names.push_back(names[s] + " - " + names[0]);
  return names;
}

std::vector<ProjectedQuantity> quantities_in(const Projection& projection) {
  const std::size_t count = projection.scenarios.size();
  const std::vector<double> none(projection.runs.size(), std::nan(""));
  std::vector<ProjectedQuantity> all;
  std::map<std::string, std::size_t> places;
  const auto row_of = [&](const OutputColumn& column,
                          std::size_t scenario) -> std::vector<double>& {
    const auto [place, fresh] = places.try_emplace(column.name, all.size());
    if (fresh) all.push_back({column, std::vector(2 * count - 1, none)});
    return all[place->second].values[scenario];
  };
  std::set<std::string> observed;
  for (std::size_t s = 0; s < count; ++s) {
    const Problem& problem = projection.scenarios[s].problem;
    const OutputIndex index = problem.output_index();
    for (std::size_t j = 0; j < problem.outputs.size(); ++j) {
      const OutputColumn& output = problem.outputs[j];
      std::vector<double> values = none;
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = projection.scenarios[s].output(projection.runs[i], j);
      row_of(output, s) = values;
      const std::string sum_name = "sum(" + output.series + ")";
      if (index.series(output.series).size() < 2 || index.find(sum_name)) continue;
      std::vector<double>& sums = row_of({sum_name, "", "its sum over all times"}, s);
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) sums[i] = (std::isnan(sums[i]) ? 0 : sums[i]) + values[i];
      }
    }
    for (const Target& target : problem.targets)
      observed.insert(target.series.empty() ? target.name : "sum(" + target.series + ")");
  }
  std::map<std::string, std::size_t> firsts;
  for (ProjectedQuantity& one : all) {
    firsts.try_emplace(one.column.series, firsts.size());
    for (std::size_t s = 1; s < count; ++s)
      std::ranges::transform(one.values[s], one.values[0], one.values[count + s - 1].begin(),
                             std::minus());
  }
  std::ranges::stable_sort(all, {}, [&](const ProjectedQuantity& one) {
    return std::tuple(one.is_plain() ? 0 : 1 + firsts.at(one.column.series),
                      !observed.contains(one.column.name), one.column.time);
  });
  return all;
}

}  // namespace winnow::projection
