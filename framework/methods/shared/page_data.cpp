#include "methods/shared/page_data.hpp"

#include <map>

#include "methods/shared/binning.hpp"

namespace winnow::page {

std::vector<std::size_t> shown_outputs(const Problem& problem) {
  std::vector<bool> hidden(problem.emulated.size());
  for (const auto& times : problem.long_series()) {
    for (const std::size_t j : times) hidden[j] = true;
    for (std::size_t k = 1; k <= times_shown; ++k)
      hidden[times[k * times.size() / (times_shown + 1)]] = false;
  }
  std::vector<std::size_t> shown;
  for (std::size_t j = 0; j < hidden.size() && shown.size() < most_outputs; ++j) {
    if (!hidden[j]) shown.push_back(j);
  }
  return shown;
}

std::vector<std::size_t> shown_targets(const Problem& problem) {
  std::vector<std::size_t> shown = shown_outputs(problem);
  std::erase_if(shown, [&](std::size_t j) { return j >= problem.targets.size(); });
  return shown;
}

std::vector<std::string> shown_series(const Problem& problem) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (!name.empty() && names.size() < most_outputs && std::ranges::count(names, name) == 0)
      names.push_back(name);
  };
  for (const Target& target : problem.targets) add(target.series);
  for (const OutputColumn& output : problem.outputs) add(output.series);
  return names;
}

Json series_heading(const Problem& problem, const OutputColumn& any_time) {
  return {{"name", any_time.series},
          {"unit", any_time.unit},
          {"dated", any_time.dated || problem.calendar.start}};
}

double axis_time(const Problem& problem, const OutputColumn& output) {
  const auto& [start, days_per_step] = problem.calendar;
  return output.dated || !start ? output.time : *start + days_per_step * output.time;
}

Json points_of(const StudyRecord& record, const Matrix& design) {
  constexpr std::size_t most = 2000;
  const InputSpace& space = record.problem.space;
  Json points = Json::array();
  const auto add = [&](const Matrix& inputs, const std::string& stage) {
    const Matrix varied = space.without_fixed(inputs);
    for (std::size_t i = 0; i < varied.rows() && points.size() < most; ++i)
      points.push_back({{"stage", stage}, {"at", rounded(varied.row(i), 6)}});
  };
  add(design, "design");
  for (const Stage& stage : record.stages) add(stage.inputs, stage.label);
  return points;
}

namespace {

/// A table as lists of cells, in which each group with the same labels keeps about `most` rows.
Json rows_of(const NamedTable& table, const Problem& problem, std::size_t most) {
  std::vector<std::string> shown;
  for (const std::size_t j : shown_outputs(problem))
    shown.push_back(problem.emulated_output(j).name);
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

void add_tables(const std::vector<NamedTable>& tables, const Problem& problem, Json& page) {
  constexpr std::size_t rows_per_figure = 600;
  for (const NamedTable& table : tables)
    page[table.name] = rows_of(table, problem, rows_per_figure);
}

}  // namespace winnow::page
