#include "methods/shared/runs_by_stage.hpp"

#include "methods/shared/binning.hpp"
#include "methods/shared/page_data.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::page {
namespace {

// Limits on the data behind the figures. More would not visibly change them.
constexpr std::size_t most_runs_per_spread = 5000;
constexpr std::size_t most_times = 200;
constexpr std::size_t most_points_per_stage = 80;

Json stage_spread(const Stage& stage, std::size_t column) {
  std::vector<double> values;
  for (std::size_t i = 0; i < stage.runs.size(); i += stage.runs.size() / most_runs_per_spread + 1)
    values.push_back(stage.outputs(i, column));
  return spread_of(std::move(values));
}

/// Whether two varying columns are equal, as when a model also names one time of a series.
bool same_in_every_run(const std::vector<const Stage*>& stages, std::size_t one,
                       std::size_t other) {
  const Matrix& outputs = stages.back()->outputs;
  bool varies = false;
  double before = std::nan("");
  for (std::size_t i = 0; i < outputs.rows(); ++i) {
    const double value = outputs(i, one);
    if (std::isnan(value)) continue;
    if (!(std::abs(value - outputs(i, other)) <= 1e-9 * std::abs(value))) return false;
    varies |= value < before || value > before;
    before = value;
  }
  return varies;
}

/// The stages of the latest analysis that have successful runs.
std::vector<const Stage*> current_stages(const StudyRecord& record) {
  std::vector<const Stage*> stages;
  for (const Stage& stage : record.stages) {
    // A check of the region is out of date once the study has gone on.
    const bool outdated = stage.role == Role::verification && &stage != &record.stages.back();
    if (stage.analysis == record.stages.back().analysis && !outdated &&
        stage.count(RunStatus::ok) > 0)
      stages.push_back(&stage);
  }
  return stages;
}

std::vector<const Stage*> first_middle_last(const std::vector<const Stage*>& stages) {
  std::vector<const Stage*> shown{stages.front()};
  if (stages.size() > 3) shown.push_back(stages[stages.size() / 3]);
  if (stages.size() > 1) shown.push_back(stages.back());
  return shown;
}

/// The mean and variance of each target at the stage's most replicated points.
Json point_means(const Stage& stage, const Problem& problem) {
  std::vector<std::vector<std::size_t>> rows(stage.inputs.rows());
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status == RunStatus::ok) rows[stage.runs[i].point].push_back(i);
  }
  std::vector<double> keys(rows.size());
  std::ranges::transform(rows, keys.begin(),
                         [](const auto& own) { return -static_cast<double>(own.size()); });
  std::vector<std::size_t> chosen = indices_of_lowest(keys, most_points_per_stage);
  std::erase_if(chosen, [&](std::size_t point) { return rows[point].empty(); });

  Json own{{"stage", stage.label},
           {"replicates", rows[chosen.back()].size()},
           {"means", Json::array()},
           {"variances", Json::array()},
           {"at", Json::array()}};
  const Matrix varied = problem.space.without_fixed(stage.inputs);
  for (const std::size_t point : chosen) own["at"].push_back(varied(point, 0));
  Sites sites(Matrix(0, 0));
  sites.runs = elements_at(rows, chosen);
  for (const std::size_t t : shown_targets(problem)) {
    std::vector<double> means;
    std::vector<double> variances;
    for (const Replicates& site : collapse(sites, stage.outputs, problem.targets[t].column)) {
      means.push_back(site.count > 0 ? site.mean : std::nan(""));
      variances.push_back(site.count > 1 ? site.variance : std::nan(""));
    }
    own["means"].push_back(rounded(means, 6));
    own["variances"].push_back(rounded(variances, 3));
  }
  return own;
}

Json series_of(const Problem& problem, const std::vector<const Stage*>& stages) {
  const std::vector<const Stage*> shown = first_middle_last(stages);
  Json all = Json::array();
  const std::vector<std::string> names = shown_series(problem);
  const std::vector<OutputColumn>& columns = problem.outputs;
  const Json targets = problem.to_json()["targets"];
  for (std::size_t first = 0, end = 0; first < columns.size(); first = end) {
    while (++end < columns.size() && columns[end].series == columns[first].series) {
    }
    if (std::ranges::count(names, columns[first].series) == 0) continue;
    Json series = series_heading(problem, columns[first]);
    series["targets"] = series["spreads"] = Json::array();
    for (std::size_t j = first; j < end; ++j) {
      const double time = axis_time(problem, columns[j]);
      for (std::size_t t = 0; t < problem.targets.size(); ++t) {
        const std::size_t column = problem.targets[t].column;
        const bool plain = t < most_outputs && columns[column].series.empty();
        if (column == j || (plain && same_in_every_run(stages, column, j)))
          series["targets"].push_back({{"target", targets[t]}, {"time", time}});
      }
      if ((j - first) % ((end - first) / most_times + 1) != 0 && j + 1 < end) continue;
      for (const Stage* stage : shown) {
        if (const Json spread = stage_spread(*stage, j); !spread.is_null())
          series["spreads"].push_back(
              {{"stage", stage->label}, {"time", time}, {"spread", spread}});
      }
    }
    all.push_back(series);
  }
  return all;
}

}  // namespace

void add_runs_by_stage(const StudyRecord& record, Json& page) {
  const Problem& problem = record.problem;
  const std::vector<const Stage*> stages = current_stages(record);
  if (stages.empty()) return;
  for (const Stage* stage : stages) {
    Json spreads = Json::array();
    for (const std::size_t t : shown_targets(problem))
      spreads.push_back(stage_spread(*stage, problem.targets[t].column));
    page["stages"].push_back({{"label", stage->label}, {"spreads", spreads}});
  }
  page["series"] = series_of(problem, stages);
}

void add_point_means(const StudyRecord& record, Json& page) {
  std::vector<const Stage*> stages = current_stages(record);
  // With one input, the emulator's curve shows the points of every wave.
  if (record.problem.space.dimension() > 1 && !stages.empty()) stages = first_middle_last(stages);
  for (const Stage* stage : stages)
    page["point_means"].push_back(point_means(*stage, record.problem));
}

}  // namespace winnow::page
