#include <fmt/core.h>

#include <iostream>

#include "cli/commands.hpp"
#include "input/read_inputs.hpp"
#include "methods/failure_map.hpp"
#include "methods/method.hpp"
#include "report/csv_writer.hpp"

namespace winnow::cli {
namespace {

/// Marks the rows that leave the ranges, and warns of each input that does.
std::vector<bool> find_strays(const Table& table, const Matrix& inputs, const InputSpace& space,
                              Console& console) {
  std::vector<bool> strays(inputs.rows());
  for (std::size_t k = 0; k < space.all().size(); ++k) {
    const InputRange& input = space.all()[k];
    const double slack = 1e-9 * (input.fixed() ? std::abs(input.lower) : input.upper - input.lower);
    std::vector<std::size_t> rows;
    for (std::size_t i = 0; i < inputs.rows(); ++i) {
      if (inputs(i, k) < input.lower - slack || inputs(i, k) > input.upper + slack)
        rows.push_back(i);
    }
    if (rows.empty()) continue;
    for (const std::size_t i : rows) strays[i] = true;
    console.say(fmt::format(
        "warning: {}: '{}' is {:g}, outside the trained range [{:g}, {:g}] ({} of {} rows are). "
        "Predictions there are extrapolated.",
        table.where(rows[0]).text(), input.name, inputs(rows[0], k), input.lower, input.upper,
        rows.size(), inputs.rows()));
  }
  return strays;
}

}  // namespace

ExitStatus predict_points(const Arguments& arguments, const Workers& workers, Console& console) {
  const StoredStudy study(arguments.subject, workers);
  const MethodEntry& method = find_method(study.method());
  if (method.predict == nullptr || !study.store().has(Result::latest) ||
      study.store().facts(Result::latest) == Result::nothing_yet().facts) {
    throw InputError({arguments.subject},
                     method.predict == nullptr
                         ? "the method '" + study.method() + "' keeps no emulator to predict with."
                         : "this study has not finished. Go on with 'winnow run' first.");
  }
  const InputSpace& space = study.problem().space;
  const Table table = Table::read(arguments.inputs, names_of(space.all()));
  const Matrix inputs = read_points(table, space);
  const std::vector<bool> strays = find_strays(table, inputs, space, console);
  const Matrix points = space.unit_points_of(inputs);
  const NamedTable predicted = method.predict(study, points);
  const auto failures = FailureMap::load(study, FailureMap::final_key);
  const std::vector<double> chances =
      failures ? failures->chances(points, study.host()) : std::vector<double>();

  CsvWriter csv(std::cout);
  csv.texts(names_of(space.all())).texts(predicted.columns).text("extrapolated");
  (failures ? csv.text("failure_probability") : csv).end_row();
  for (std::size_t i = 0; i < inputs.rows(); ++i) {
    csv.numbers(inputs.row(i)).numbers(predicted.values.row(i)).number(strays[i] ? 1 : 0);
    (failures ? csv.number(chances[i]) : csv).end_row();
  }
  return answered;
}

}  // namespace winnow::cli
