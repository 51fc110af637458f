// What the page shows of the runs themselves, which needs no emulator.
#include <algorithm>
#include <map>

#include "numerics/statistics.hpp"
#include "report/page/binning.hpp"
#include "report/page/parts.hpp"

namespace winnow::page {
namespace {

/// The 5th, 25th, 50th, 75th and 95th percentiles over a stage's good runs; null if it has none.
Json spread_of(const Stage& stage, std::size_t column) {
  std::vector<double> values;
  for (std::size_t i = 0; i < stage.runs.size(); i += stage.runs.size() / 5000 + 1) {
    if (std::isfinite(stage.outputs(i, column))) values.push_back(stage.outputs(i, column));
  }
  if (values.empty()) return nullptr;
  std::vector<double> levels{0.05, 0.25, 0.5, 0.75, 0.95};
  for (double& level : levels) level = quantile_of(values, level);
  return rounded(levels, 6);
}

/// A model may also give a point of a series under a name of its own.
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

Json series_of(const Problem& problem, const std::vector<const Stage*>& stages) {
  std::vector<const Stage*> shown{stages.front()};
  if (stages.size() > 3) shown.push_back(stages[stages.size() / 3]);
  if (stages.size() > 1) shown.push_back(stages.back());
  Json all = Json::array();
  const std::vector<OutputColumn>& columns = problem.outputs;
  for (std::size_t first = 0, end = 0; first < columns.size() && all.size() < most_outputs;
       first = end) {
    while (++end < columns.size() && columns[end].series == columns[first].series) {
    }
    if (columns[first].series.empty()) continue;
    Json series{{"name", columns[first].series},
                {"unit", columns[first].unit},
                {"targets", Json::array()},
                {"spreads", Json::array()}};
    for (std::size_t j = first; j < end; ++j) {
      for (std::size_t t = 0; t < std::min(problem.targets.size(), most_outputs); ++t) {
        const std::size_t column = problem.targets[t].column;
        if (column == j || (columns[column].series.empty() && same_in_every_run(stages, column, j)))
          series["targets"].push_back({{"target", t}, {"time", columns[j].time}});
      }
      if ((j - first) % ((end - first) / 200 + 1) != 0 && j + 1 < end) continue;
      for (const Stage* stage : shown) {
        if (const Json spread = spread_of(*stage, j); !spread.is_null())
          series["spreads"].push_back(
              {{"stage", stage->label}, {"time", columns[j].time}, {"spread", spread}});
      }
    }
    all.push_back(series);
  }
  return all;
}

void add_waves(const Contents& contents, Json& data) {
  const Problem& problem = contents.problem;
  std::vector<const Stage*> stages;
  const std::int64_t analysis = contents.stages.back().analysis;
  for (const Stage& stage : contents.stages) {
    // A check of the region is out of date once the study has gone on.
    const bool outdated = stage.role == Role::verification && &stage != &contents.stages.back();
    if (stage.analysis == analysis && !outdated && stage.count(RunStatus::ok) > 0)
      stages.push_back(&stage);
  }
  if (stages.empty()) return;
  for (const Stage* stage : stages) {
    Json spreads = Json::array();
    for (std::size_t t = 0; t < std::min(problem.targets.size(), most_outputs); ++t)
      spreads.push_back(spread_of(*stage, problem.targets[t].column));
    data["stages"].push_back({{"label", stage->label}, {"spreads", spreads}});
  }
  data["series"] = series_of(problem, stages);
}

Json failures_of(const Contents& contents) {
  const InputSpace& space = contents.problem.space;
  std::array<Matrix, 2> points{Matrix(0, space.dimension()), Matrix(0, space.dimension())};
  std::map<std::string, std::size_t> messages;
  for (const Stage& stage : contents.stages) {
    const Matrix units = space.unit_points_of(stage.inputs);
    for (const RunRecord& run : stage.runs) {
      if (run.status == RunStatus::failed) ++messages[run.message];
      if (run.status == RunStatus::failed) points[0].add_row(units.row(run.point));
      if (run.status == RunStatus::failed || run.status == RunStatus::ok)
        points[1].add_row(units.row(run.point));
    }
  }
  std::vector<std::pair<std::string, std::size_t>> commonest(messages.begin(), messages.end());
  std::ranges::stable_sort(commonest, std::greater(),
                           [](const auto& entry) { return entry.second; });
  commonest.resize(std::min<std::size_t>(commonest.size(), 8));
  Json failures{{"messages", Json::array()}, {"counts", Json::array()}};
  for (const auto& [text, count] : commonest)
    failures["messages"].push_back({{"text", text}, {"count", count}});
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto counts = [&](const Matrix& of) {
      std::vector<double> bins = histogram(space, of, k, 10);
      for (double& share : bins) share = std::round(share * static_cast<double>(of.rows()));
      return bins;
    };
    failures["counts"].push_back({{"failed", counts(points[0])}, {"all", counts(points[1])}});
  }
  return failures;
}

/// The first 2,000, in the order chosen.
Json points_of(const Contents& contents) {
  constexpr std::size_t most = 2000;
  const InputSpace& space = contents.problem.space;
  Json points = Json::array();
  const auto add = [&](const Matrix& inputs, const std::string& stage) {
    const Matrix varied = space.without_fixed(inputs);
    for (std::size_t i = 0; i < varied.rows() && points.size() < most; ++i)
      points.push_back({{"stage", stage}, {"at", rounded(varied.row(i), 6)}});
  };
  if (const NamedTable* design = contents.table("design")) add(design->values, "design");
  for (const Stage& stage : contents.stages) add(stage.inputs, stage.label);
  return points;
}

/// A table as lists of cells, in which each group with the same labels keeps about `most` rows.
Json rows_of(const NamedTable& table, const Problem& problem, std::size_t most) {
  std::vector<std::string> shown = problem.emulated_names();
  shown.resize(shown_outputs(problem).size());
  std::map<std::vector<std::string>, std::size_t> sizes;
  for (const auto& labels : table.labels) ++sizes[labels];
  Json rows = Json::array();
  for (std::size_t i = 0; i < table.values.rows(); ++i) {
    const std::vector<std::string>& labels = table.labels[i];
    if (i % (sizes[labels] / most + 1) != 0 ||
        (!labels.empty() && std::ranges::count(shown, labels[0]) == 0))
      continue;
    Json& row = rows.emplace_back(labels);
    for (const double value : rounded(table.values.row(i), 6)) row.push_back(value);
  }
  return rows;
}

}  // namespace

void add_runs(const Contents& contents, Json& data) {
  const Json& summary = contents.summary;
  const Json& method = summary.at("method");
  const Json& targets = contents.experiment.at("problem").at("targets");
  data["targets"] = std::vector(
      targets.begin(),
      targets.begin() + static_cast<std::ptrdiff_t>(std::min(targets.size(), most_outputs)));
  if (method == "history_matching" && !contents.stages.empty()) add_waves(contents, data);
  if (summary.at("failed_runs") > 0 || summary.at("failed_verification_runs") > 0)
    data["failures"] = failures_of(contents);
  const bool under_way = summary.at("status") == "unfinished" || summary.at("status") == "waiting";
  if (method == "active_learning" || method == "design" || under_way)
    data["points"] = points_of(contents);
  for (const char* name : {"validation", "main_effects"}) {
    if (const NamedTable* table = contents.table(name))
      data[name] = rows_of(*table, contents.problem, 600);
  }
  if (const NamedTable* table = contents.table("traces")) {
    Json& rows = data["traces"] = Json::array();
    for (std::size_t i = 0; i < table->values.rows(); ++i) {
      if (table->values(i, 0) <= 4) rows.push_back(rounded(table->values.row(i), 6));
    }
  }
}

}  // namespace winnow::page
