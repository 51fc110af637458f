#include "runtime/study/series_columns.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "input/tables/column_roles.hpp"
#include "input/tables/printed.hpp"
#include "runtime/execution/output_layout.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/output_tally.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow {
namespace {

std::string quantity_of(const OutputColumn& output) {
  return output.series.empty() ? series_or_name(output.name) : output.series;
}

/// The columns of a series. Named times keep their spelling, unless converted to or from dates.
std::vector<OutputColumn> times_of(const std::string& series,
                                   const std::vector<const OutputColumn*>& declared,
                                   const SeenOutputs& seen, const Calendar& calendar,
                                   const Location& where) {
  const auto given = seen.times.find(series);
  const OutputColumn about = declared.empty() ? OutputColumn() : *declared[0];
  std::map<std::string, OutputColumn> columns;
  for (const OutputColumn* output : declared) {
    const auto timed = TimedName::parse(output->name);
    if (!timed) continue;
    const bool fits = given == seen.times.end() || given->second.first == timed->time.dated;
    const auto time = fits ? timed->time : calendar.other_form(timed->time);
    if (!time) {
      throw InputError(where,
                       fmt::format("'{}' is named by a {}. Add 'start_date:', the date of its time "
                                   "0, and 'days_per_step:' if a step is not a day.",
                                   output->name,
                                   timed->time.dated ? "date, but the model's times are numbers"
                                                     : "time that is no whole day"));
    }
    const std::string name = fits ? output->name : TimedName{series, *time}.text();
    columns.emplace(time->text(), OutputColumn{name, output->unit, output->meaning, series,
                                               time->value, time->dated, true});
  }
  for (const double value : given != seen.times.end() ? given->second.second : std::set<double>()) {
    const SeriesTime time{value, given->second.first};
    columns.emplace(time.text(), OutputColumn{TimedName{series, time}.text(), about.unit,
                                              about.meaning, series, value, time.dated});
  }
  std::vector<OutputColumn> sorted;
  sorted.reserve(columns.size());
  for (auto& [text, column] : columns) sorted.push_back(std::move(column));
  std::ranges::sort(sorted, {}, &OutputColumn::time);
  return sorted;
}

/// How many of the columns come before the run's end.
std::size_t length_of(std::span<const double> row, const std::vector<std::size_t>& columns) {
  std::size_t length = columns.size();
  while (length > 0 && std::isnan(row[columns[length - 1]])) --length;
  return length;
}

}  // namespace

void SeenOutputs::add(const std::string& name) {
  const auto timed = TimedName::parse(name);
  if (!timed) {
    plain.insert(name);
    return;
  }
  auto& [dated, values] =
      times.try_emplace(timed->series, timed->time.dated, std::set<double>()).first->second;
  if (dated == timed->time.dated) values.insert(timed->time.value);
}

void SeenOutputs::add(const std::deque<Stage>& stages, const std::vector<OutputColumn>& columns) {
  for (const Stage& stage : stages) {
    for (std::size_t i = 0; i < stage.runs.size() && !time_zero; ++i) {
      stage.runs[i].extra.each([&](const std::string& name, double /*value*/) {
        if (!time_zero) time_zero = time_zero_in(name);
      });
    }
  }
  const OutputTally tally(stages, columns);
  const bool shared_names = times_are_shared(tally.loose_names, tally.most_loose_names);
  for (const auto& [name, given] : tally.quantities) {
    const bool has_plain = given.plain && !given.only_stands_in();
    if (!has_plain && given.plain) plain.erase(name);
    if (has_plain && (given.plain_has_column || shared_names)) plain.insert(name);
    for (const std::string& time : given.in_columns) add(time);
    if (has_plain && given.loose_times == std::set{name + "[1]"} && given.in_columns.empty())
      continue;  // a number that was written as a list of one
    if (!times_are_shared(given.loose_times.size(), given.most_loose_times)) {
      unshared.push_back(name);
      continue;
    }
    for (const std::string& time : given.loose_times) add(time);
  }
}

std::optional<double> SeenOutputs::earliest_date(const std::vector<OutputColumn>& declared) const {
  std::optional<double> earliest;
  for (const OutputColumn& output : declared) {
    const auto given = times.find(quantity_of(output));
    if (given != times.end() && given->second.first)
      earliest = std::min(earliest.value_or(HUGE_VAL), *given->second.second.begin());
  }
  return earliest;
}

std::vector<OutputColumn> with_seen_times(const std::vector<OutputColumn>& declared,
                                          const SeenOutputs& seen, const Calendar& calendar,
                                          const Location& where,
                                          const std::vector<std::string>& inputs) {
  // Such a name would clash with another column of runs.csv.
  const auto is_taken = [&](const std::string& name) {
    return is_bookkeeping(name) || std::ranges::count(inputs, meant_name(name, inputs)) > 0;
  };
  std::vector<std::string> order;
  std::map<std::string, std::vector<const OutputColumn*>> groups;
  for (const OutputColumn& output : declared) {
    auto& group = groups[quantity_of(output)];
    if (group.empty()) order.push_back(quantity_of(output));
    group.push_back(&output);
  }
  std::vector<OutputColumn> columns;
  for (const std::string& name : order) {
    const std::vector<const OutputColumn*>& group = groups[name];
    const bool whole = std::ranges::any_of(
        group, [](const OutputColumn* output) { return !output->series.empty(); });
    for (const OutputColumn* output : group) {
      if (whole ||
          (output->name == name && (seen.plain.contains(name) || !seen.times.contains(name))))
        columns.push_back(*output);
    }
    if (whole) continue;
    for (OutputColumn& column : times_of(name, group, seen, calendar, where))
      columns.push_back(std::move(column));
  }
  std::set<std::string> others = seen.plain;
  for (const auto& [series, given] : seen.times) others.insert(series);
  const std::size_t named = columns.size();
  for (const std::string& name : others) {
    if (groups.contains(name) || is_taken(name)) continue;
    if (seen.plain.contains(name)) columns.push_back({name});
    for (OutputColumn& column : times_of(name, {}, seen, calendar, where))
      columns.push_back(std::move(column));
  }
  for (OutputColumn& column : std::span(columns).subspan(named)) column.unnamed = true;
  return columns;
}

void rearrange(Stage& stage, const std::vector<OutputColumn>& before, const OutputIndex& columns) {
  std::vector<std::optional<std::size_t>> places(before.size());
  std::ranges::transform(before, places.begin(),
                         [&](const OutputColumn& output) { return columns.find(output.name); });
  const OutputLayout of_extras({}, columns);
  Matrix outputs(stage.runs.size(), columns.outputs().size(), std::nan(""));
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    for (std::size_t j = 0; j < places.size(); ++j) {
      const double value = stage.outputs(i, j);
      if (std::isnan(value)) continue;
      const auto column = places[j];
      column ? void(outputs(i, *column) = value) : stage.runs[i].extra.add(before[j].name, value);
    }
    stage.runs[i].extra = of_extras.place({}, stage.runs[i].extra, outputs.row(i));
  }
  stage.outputs = std::move(outputs);
}

void complete_outputs(Stage& stage, const Problem& problem) {
  fill_reported(stage, problem);
  fill_derived(stage, problem);
  continue_ended_series(stage, problem);
}

void continue_ended_series(Stage& stage, const Problem& problem) {
  if (problem.after_end == AfterEnd::missing) return;
  for (const auto& [name, columns] : columns_by_series(problem.outputs)) {
    if (problem.outputs[columns[0]].reported) continue;
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      const std::span<double> row = stage.outputs.row(i);
      const std::size_t length = length_of(row, columns);
      for (std::size_t t = length; t < columns.size() && length > 0 && stage.knows(columns[t]); ++t)
        row[columns[t]] = problem.after_end == AfterEnd::last ? row[columns[length - 1]] : 0;
    }
  }
}

std::vector<bool> ended_before_a_target(const Stage& stage, const Problem& problem) {
  std::vector<bool> ended(stage.runs.size());
  std::set<std::size_t> observed;
  for (const Target& target : problem.targets) observed.insert(target.column);
  for (const auto& [name, columns] : columns_by_series(problem.outputs)) {
    std::size_t needed = columns.size();
    while (needed > 0 &&
           !(observed.contains(columns[needed - 1]) && stage.knows(columns[needed - 1])))
      --needed;
    for (std::size_t i = 0;
         i < ended.size() && needed > 0 && problem.after_end == AfterEnd::missing; ++i) {
      const std::size_t length = length_of(stage.outputs.row(i), columns);
      ended[i] =
          ended[i] || (stage.runs[i].status == RunStatus::ok && length > 0 && length < needed);
    }
  }
  return ended;
}

}  // namespace winnow
