#include "report/target_list.hpp"

#include "input/experiment/read_targets.hpp"
#include "input/text/dates.hpp"
#include "report/csv_writer.hpp"

namespace winnow {
namespace {

void write_target(const Experiment& experiment, const Setting& entry, bool is_held_back,
                  CsvWriter& csv) {
  const Problem& problem = experiment.problem();
  const Target target =
      read_targets({Setting::map, {}, {}, {entry}}, OutputIndex({{entry.key}}), problem.space)
          .at(0);
  const std::string series = series_or_name(entry.key);
  const auto& streams = experiment.observations().streams;
  const ObservedStream stream =
      streams.contains(series) ? streams.at(series) : ObservedStream{series};
  // A cell is empty where there is no such number.
  const auto number = [&](std::optional<double> value) {
    if (value)
      csv.number(*value);
    else
      csv.text("");
  };
  csv.text(stream.output).text(stream.group);
  std::optional<double> time;
  std::optional<double> date;
  if (const auto timed = TimedName::parse(entry.key)) {
    (timed->time.dated ? date : time) = timed->time.value;
    if (const auto other = problem.calendar.other_form(timed->time))
      (other->dated ? date : time) = other->value;
  }
  number(time);
  csv.text(date ? date_text(*date) : "").number(target.observed());
  csv.text(stream.is_multinomial
               ? "multinomial"
               : error_model_names.at(static_cast<std::size_t>(target.likelihood)));
  csv.text(target.side == Target::both       ? ""
           : target.side == Target::at_least ? "at_least"
                                             : "at_most");
  const bool has_sd =
      (target.likelihood == ErrorModel::normal || target.likelihood == ErrorModel::student) &&
      target.parameter_input.empty();
  number(has_sd
             ? std::optional(target.likelihood == ErrorModel::normal ? target.sd : target.parameter)
             : std::nullopt);
  number(target.trials() > 0 ? std::optional(target.trials()) : std::nullopt);
  csv.text(stream.column).text(entry.key).text(is_held_back ? "true" : "false").end_row();
}

}  // namespace

void write_target_list(const Experiment& experiment, std::ostream& stream) {
  CsvWriter csv(stream);
  csv.texts(std::vector<std::string>{"output", "group", "time", "date", "value", "likelihood",
                                     "bound", "sd", "trials", "column", "target", "held_back"})
      .end_row();
  for (const Setting& entry : experiment.observations().targets.items)
    write_target(experiment, entry, false, csv);
  for (const Setting& entry : experiment.held_back().items)
    write_target(experiment, entry, true, csv);
}

}  // namespace winnow
