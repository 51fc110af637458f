#include "runtime/study/series_columns.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "runtime/execution/output_layout.hpp"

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
  std::vector<bool> filled(columns.size());
  std::map<std::string, std::set<std::string>> extra;
  std::map<std::string, std::size_t> longest;
  for (const Stage& stage : stages) {
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      for (std::size_t j = 0; j < columns.size(); ++j)
        filled[j] = filled[j] || !std::isnan(stage.outputs(i, j));
      std::map<std::string, std::size_t> lengths;
      stage.runs[i].extra.each([&](const std::string& name, double /*value*/) {
        const std::string series = name.substr(0, name.rfind('['));
        extra[series].insert(name);
        longest[series] = std::max(longest[series], ++lengths[series]);
      });
    }
  }
  for (const auto& [series, names] : extra) {
    if (!times_are_shared(names.size(), longest[series])) {
      unshared.push_back(series);
      continue;
    }
    for (const std::string& name : names) {
      if (name != series) add(name);
    }
  }
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (filled[j]) add(columns[j].name);
  }
}

std::optional<double> SeenOutputs::earliest_date() const {
  std::optional<double> earliest;
  for (const auto& [series, given] : times) {
    if (given.first) earliest = std::min(earliest.value_or(HUGE_VAL), *given.second.begin());
  }
  return earliest;
}

std::vector<OutputColumn> with_seen_times(const std::vector<OutputColumn>& declared,
                                          const SeenOutputs& seen, const Calendar& calendar,
                                          const Location& where) {
  std::vector<std::string> order;
  std::map<std::string, std::vector<const OutputColumn*>> groups;
  for (const OutputColumn& output : declared) {
    auto& group = groups[quantity_of(output)];
    if (group.empty()) order.push_back(quantity_of(output));
    group.push_back(&output);
  }
  for (const auto& [series, given] : seen.times) {
    if (!groups.contains(series)) order.push_back(series);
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
  return columns;
}

bool same_quantities(const std::vector<OutputColumn>& one, const std::vector<OutputColumn>& other) {
  const auto quantities = [](const std::vector<OutputColumn>& outputs) {
    std::set<std::string> names;
    for (const OutputColumn& output : outputs) names.insert(quantity_of(output));
    return names;
  };
  return std::ranges::includes(quantities(other), quantities(one)) &&
         std::ranges::all_of(other, [known = quantities(one)](const OutputColumn& output) {
           // A plugin may add a series that it never declared.
           return known.contains(quantity_of(output)) || (!output.series.empty() && !output.listed);
         });
}

void rearrange(Stage& stage, const std::vector<OutputColumn>& before, const OutputIndex& columns) {
  std::vector<std::optional<std::size_t>> places(before.size());
  std::ranges::transform(before, places.begin(),
                         [&](const OutputColumn& output) { return columns.find(output.name); });
  const OutputLayout of_extras({}, columns);
  Matrix outputs(stage.runs.size(), columns.outputs().size(), std::nan(""));
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    for (std::size_t j = 0; j < places.size(); ++j) {
      if (const auto column = places[j]; column && !std::isnan(stage.outputs(i, j)))
        outputs(i, *column) = stage.outputs(i, j);
    }
    stage.runs[i].extra = of_extras.place({}, stage.runs[i].extra, outputs.row(i));
  }
  stage.outputs = std::move(outputs);
}

void fill_after_end(Stage& stage, const Problem& problem) {
  if (problem.after_end == AfterEnd::missing) return;
  for (const auto& [name, columns] : columns_by_series(problem.outputs)) {
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      const std::span<double> row = stage.outputs.row(i);
      const std::size_t length = length_of(row, columns);
      for (std::size_t t = length; t < columns.size() && length > 0; ++t)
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
    while (needed > 0 && !observed.contains(columns[needed - 1])) --needed;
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
