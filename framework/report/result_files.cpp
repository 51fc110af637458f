#include "report/result_files.hpp"

#include <algorithm>

#include "core/replace_file.hpp"
#include "report/derived_draws.hpp"
#include "report/page/figure_files.hpp"
#include "report/projection/analysis.hpp"
#include "report/run_rows.hpp"
#include "runtime/study/external_runs.hpp"

namespace winnow {

void write_next_points(const std::filesystem::path& folder, const Problem& problem,
                       const Stage& stage) {
  replace_file(folder / next_points_file, [&](std::ostream& stream) {
    CsvWriter csv(stream);
    csv.texts(names_of(problem.space.all()))
        .text(own_heading("seed", problem.space, problem.outputs))
        .end_row();
    const auto inputs = inputs_named(names_of(problem.space.all()), problem.space);
    for (const RunRecord& run : stage.runs) {
      if (run.status == RunStatus::pending)
        csv.values(stage.inputs.row(run.point), inputs).text(std::to_string(run.seed)).end_row();
    }
  });
  create_directory(folder / returned_folder);
}

void remove_result_files(const Store& store) {
  const std::filesystem::path& folder = store.folder();
  for (const char* name : {"summary.json", "report.html", next_points_file}) remove(folder / name);
  if (store.has(StoredResult::latest)) {
    for (const NamedTable& table : StoredResult::load(store).tables)
      remove(folder / std::filesystem::path(table.name + ".csv").filename());
  }
  page::remove_figures(folder / "figures");
  projection::remove_files(folder);
}

std::vector<std::string> write_result_files(const Contents& contents,
                                            const std::filesystem::path& folder) {
  const Problem& problem = contents.problem;
  const std::deque<Stage>& stages = contents.stages;
  if (projection::is_of_another_fit(contents, folder)) projection::remove_files(folder);
  std::vector<std::string> files{"summary.json"};
  const auto write = [&](const std::string& name,
                         const std::function<void(std::ostream&)>& content) {
    replace_file(folder / name, content);
    files.push_back(name);
  };
  const auto write_runs = [&](const std::string& name, bool series) {
    write(name, [&](std::ostream& stream) {
      RunRows rows(stream, problem, series, true);
      for (const Stage& stage : contents.set_aside) rows.write(stage);
      for (const Stage& stage : stages) rows.write(stage);
    });
  };
  static const std::vector<NamedTable> none;
  for (const NamedTable& stored : contents.result ? contents.result->tables : none) {
    const NamedTable table = with_derived_columns(stored, problem);
    write(table.name + ".csv", [&](std::ostream& stream) {
      CsvWriter csv(stream);
      csv.texts(table.columns).end_row();
      const bool of_points = table.columns.size() == table.values.columns();
      auto inputs =
          inputs_named(of_points ? table.columns : std::vector<std::string>(table.values.columns()),
                       problem.space);
      for (std::size_t i = 0; i < table.values.rows(); ++i) {
        csv.texts(table.labels[i]).values(table.values.row(i), inputs).end_row();
      }
    });
  }
  if (contents.state == StudyState::waiting) {
    write_next_points(folder, problem, stages.back());
    files.emplace_back(next_points_file);
  } else {
    remove(folder / next_points_file);
  }
  write_runs("runs.csv", false);
  if (!stages.empty() && std::ranges::any_of(problem.outputs, [](const auto& output) {
        return !output.series.empty();
      })) {
    write_runs("series.csv", true);
  }

  replace_file(folder / "summary.json",
               [&](std::ostream& stream) { stream << json_text(contents.summary, 2) << '\n'; });
  return files;
}

}  // namespace winnow
