#include <iostream>

#include "cli/commands.hpp"
#include "jobs.hpp"
#include "report/csv_writer.hpp"

namespace winnow::cli {

ExitStatus predict_points(const Arguments& arguments, const Workers& workers,
                          Console& /*console*/) {
  const auto [inputs, predicted, extrapolated, failures] =
      jobs::predict(arguments.subject, std::filesystem::path(arguments.inputs), workers);
  CsvWriter csv(std::cout);
  csv.texts(inputs.columns).texts(predicted.columns).text("extrapolated");
  (failures ? csv.text("failure_probability") : csv).end_row();
  for (std::size_t i = 0; i < inputs.values.rows(); ++i) {
    csv.numbers(inputs.values.row(i))
        .numbers(predicted.values.row(i))
        .number(extrapolated[i] ? 1 : 0);
    (failures ? csv.number((*failures)[i]) : csv).end_row();
  }
  return answered;
}

}  // namespace winnow::cli
