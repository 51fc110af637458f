#include "report/result_files.hpp"

#include <algorithm>
#include <fstream>
#include <functional>

#include "methods/result.hpp"
#include "report/run_rows.hpp"
#include "runtime/returns.hpp"
#include "version.hpp"

namespace winnow {
namespace {

void replace_file(const std::filesystem::path& path,
                  const std::function<void(std::ostream&)>& write) {
  const std::filesystem::path partial =
      path.parent_path() / ("." + path.filename().string() + ".part");
  std::ofstream stream(partial, std::ios::binary);
  write(stream);
  stream.close();
  if (!stream) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw std::runtime_error("cannot write " + path.string() +
                             ". Is the disk full? The runs are safe: run the same command again.");
  }
  std::filesystem::rename(partial, path);
}

Json count_runs(const std::deque<Stage>& stages, std::size_t scenarios) {
  std::array<std::size_t, 3> by_role{};
  std::size_t failed = 0;
  std::size_t missing = 0;
  std::size_t failed_checks = 0;
  double seconds = 0;
  for (const Stage& stage : stages) {
    by_role.at(static_cast<std::size_t>(stage.role)) +=
        (stage.count(RunStatus::ok) + stage.count(RunStatus::failed)) *
        (stage.role == Role::data ? 1 : scenarios);
    (stage.role == Role::verification ? failed_checks : failed) += stage.count(RunStatus::failed);
    missing += stage.count(RunStatus::missing);
    for (const RunRecord& run : stage.runs) seconds += run.seconds;
  }
  return {{"simulator_runs", by_role[static_cast<std::size_t>(Role::training)]},
          {"failed_runs", failed},
          {"verification_runs", by_role[static_cast<std::size_t>(Role::verification)]},
          {"failed_verification_runs", failed_checks},
          {"missing_runs", missing},
          {"data_runs", by_role[static_cast<std::size_t>(Role::data)]},
          {"simulator_seconds", seconds}};
}

/// Returns how many there are.
std::size_t write_pending_runs(std::ostream& stream, const Problem& problem, const Stage& stage) {
  CsvWriter csv(stream);
  csv.texts(names_of(problem.space.all()))
      .text(own_heading("seed", problem.space, problem.outputs))
      .end_row();
  for (const RunRecord& run : stage.runs) {
    if (run.status == RunStatus::pending)
      csv.numbers(stage.inputs.row(run.point)).text(std::to_string(run.seed)).end_row();
  }
  return stage.count(RunStatus::pending);
}

}  // namespace

WrittenResults write_result_files(const Store& store, const std::filesystem::path& folder) {
  const Json experiment = store.experiment();
  const Problem problem = Problem::from_json(experiment.at("problem"));
  const std::deque<Stage> stages = store.stages();
  const Result result = Result::load(store);
  WrittenResults written{{{"method", experiment.at("method").at("name")},
                          {"status", result.facts.at("status")},
                          {"seed", problem.seed},
                          {"version", version}},
                         {"summary.json"}};
  const auto write = [&](const std::string& name,
                         const std::function<void(std::ostream&)>& content) {
    replace_file(folder / name, content);
    written.files.push_back(name);
  };
  const auto write_runs = [&](const std::string& name, bool series) {
    write(name, [&](std::ostream& stream) {
      RunRows rows(stream, problem, series, true);
      for (const Stage& stage : stages) rows.write(stage);
    });
  };
  for (const NamedTable& table : result.tables) {
    write(table.name + ".csv", [&](std::ostream& stream) {
      CsvWriter csv(stream);
      csv.texts(table.columns).end_row();
      for (std::size_t i = 0; i < table.values.rows(); ++i) {
        csv.texts(table.labels[i]).numbers(table.values.row(i)).end_row();
      }
    });
  }
  if (written.summary["status"] == "waiting" && !stages.empty()) {
    const Stage& stage = stages.back();
    write("next_points.csv", [&](std::ostream& stream) {
      written.summary["waiting_for"] = {{"stage", stage.label},
                                        {"runs", write_pending_runs(stream, problem, stage)},
                                        {"of", stage.runs.size()},
                                        {"outputs", names_of(problem.outputs)}};
    });
    create_directory(folder / returns_folder);
  } else {
    remove(folder / "next_points.csv");
  }
  write_runs("runs.csv", false);
  if (!stages.empty() && std::ranges::any_of(problem.outputs, [](const auto& output) {
        return !output.series.empty();
      })) {
    write_runs("series.csv", true);
  }

  written.summary.update(count_runs(stages, problem.runs_a_set()));
  written.summary["seconds"] = store.seconds();
  written.summary.update(result.facts);
  replace_file(folder / "summary.json",
               [&](std::ostream& stream) { stream << json_text(written.summary, 2) << '\n'; });
  return written;
}

}  // namespace winnow
