#include <iostream>

#include "cli/commands.hpp"
#include "input/experiment/read_data.hpp"
#include "jobs.hpp"
#include "report/csv_writer.hpp"

namespace winnow::cli {
namespace {

void print_by_point(const jobs::Predictions& all) {
  const auto& [problem, inputs, predicted, extrapolated, failures] = all;
  const auto ranges = inputs_named(inputs.columns, problem.space);
  CsvWriter csv(std::cout);
  csv.texts(inputs.columns).texts(predicted.columns).text("extrapolated");
  (failures ? csv.text("failure_probability") : csv).end_row();
  for (std::size_t i = 0; i < inputs.values.rows(); ++i) {
    csv.values(inputs.values.row(i), ranges)
        .numbers(predicted.values.row(i))
        .number(extrapolated[i] ? 1 : 0);
    (failures ? csv.number((*failures)[i]) : csv).end_row();
  }
}

void print_by_time(const jobs::Predictions& all) {
  const auto& [problem, inputs, predicted, extrapolated, failures] = all;
  const auto ranges = inputs_named(inputs.columns, problem.space);
  std::vector<std::size_t> order;
  for (std::size_t j = 0; j < problem.emulated.size() && 3 * j < predicted.columns.size(); ++j) {
    if (predicted.columns[3 * j] == problem.emulated_output(j).name + ".mean") order.push_back(j);
  }
  if (order.empty()) throw InputError("this study emulates no output. Leave out --series.");
  std::ranges::sort(order, {}, [&](std::size_t j) { return all.problem.emulated[j]; });
  CsvWriter csv(std::cout);
  csv.texts(inputs.columns);
  for (const char* name : {"output", "time", "mean", "sd", "noise_sd", "extrapolated"})
    csv.text(own_heading(name, problem.space, {}));
  csv.end_row();
  for (std::size_t i = 0; i < inputs.values.rows(); ++i) {
    for (const std::size_t j : order) {
      csv.values(inputs.values.row(i), ranges)
          .output_and_time(problem.emulated_output(j))
          .numbers(predicted.values.row(i).subspan(3 * j, 3))
          .number(extrapolated[i] ? 1 : 0)
          .end_row();
    }
  }
}

}  // namespace

ExitStatus predict_points(const Arguments& arguments, const Workers& workers,
                          Console& /*console*/) {
  const jobs::Predictions predictions =
      jobs::predict(arguments.subject, std::filesystem::path(arguments.inputs), workers);
  arguments.series ? print_by_time(predictions) : print_by_point(predictions);
  return answered;
}

}  // namespace winnow::cli
