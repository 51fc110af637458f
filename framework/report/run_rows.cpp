#include "report/run_rows.hpp"

#include <algorithm>

#include "input/experiment/read_data.hpp"

namespace winnow {

RunRows::RunRows(std::ostream& stream, const Problem& problem, bool series, bool with_stage)
    : csv_(stream),
      with_stage_(with_stage),
      inputs_(inputs_named(names_of(problem.space.all()), problem.space)) {
  std::vector<std::string> names = names_of(problem.space.all());
  for (std::size_t j = 0; j < problem.outputs.size(); ++j) {
    if (series || problem.outputs[j].stands_alone() ||
        std::ranges::count(problem.emulated, j) > 0) {
      columns_.push_back(j);
      names.push_back(problem.outputs[j].name);
    }
  }
  for (const std::string name : {"stage", "seed", "status", "message"}) {
    if (name == "stage" && !with_stage) continue;
    names.push_back(own_heading(name, problem.space, problem.outputs));
  }
  csv_.texts(names).end_row();
}

void RunRows::write(const Stage& stage) {
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    const RunRecord& run = stage.runs[i];
    if (run.status == RunStatus::pending) continue;
    csv_.values(stage.inputs.row(run.point), inputs_);
    for (const std::size_t j : columns_) csv_.number(stage.outputs(i, j));
    if (with_stage_) csv_.text(stage.label);
    csv_.text(stage.role == Role::data ? "" : std::to_string(run.seed));
    csv_.text(status_word(run.status)).text(run.message).end_row();
  }
}

}  // namespace winnow
