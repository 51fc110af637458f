#include "input/tables/step_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <exception>
#include <map>
#include <unordered_map>
#include <utility>

#include "core/limits.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

using RunRowList = std::vector<std::size_t>;

/// Rows that share their inputs and their run's numbers, in the order of the file.
struct KeyedRows {
  std::vector<RunRowList> groups;
  std::vector<std::size_t> columns;
  std::size_t numbering_columns = 0;      ///< these come first, then the inputs
  std::optional<std::size_t> run_column;  ///< one that is unique to a run

  KeyedRows(const Table& table, const WantedColumns& wanted, bool one_run) {
    std::set<std::optional<std::size_t>> outputs;
    for (const std::string& name : wanted.output_bases()) outputs.insert(table.find(name));
    for (std::size_t column = 0; column < table.names().size() && !one_run; ++column) {
      const std::string& heading = table.names()[column];
      if (outputs.contains(column)) continue;
      if (numbers_runs(heading) || (!heading.empty() && heading == wanted.join))
        columns.push_back(column);
      if (is_run_id(heading)) run_column = column;
    }
    numbering_columns = columns.size();
    for (const std::string& name : wanted.inputs) {
      if (const auto column = table.find(name)) columns.push_back(*column);
    }
    std::unordered_map<std::string, std::size_t> places;
    std::string key;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      key.clear();
      for (const std::size_t column : columns) key.append(table.word(row, column)) += '\n';
      const auto [place, fresh] = places.try_emplace(key, groups.size());
      if (fresh) groups.emplace_back();
      groups[place->second].push_back(row);
    }
  }
};

/// Splits rows into runs when no column identifies the run. The times must then show that the rows
/// are steps: they rise, and fall only to start again. This keeps a column such as the time to
/// extinction from being mistaken for the time.
std::vector<RunRowList> runs_by_rising_time(const KeyedRows& keyed,
                                            const std::vector<SeriesTime>& times) {
  const double start = std::ranges::min(times, {}, &SeriesTime::value).value;
  std::vector<RunRowList> runs;
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (const RunRowList& group : keyed.groups) {
    for (std::size_t k = 0; k < group.size(); ++k) {
      const double time = times[group[k]].value;
      const double before = k > 0 ? times[group[k - 1]].value : time;
      if (k == 0 || (time < before && time == start)) runs.emplace_back();
      rises += time > before ? 1 : 0;
      falls += time < before && time != start ? 1 : 0;
      runs.back().push_back(group[k]);
    }
  }
  const auto from_start = static_cast<std::size_t>(std::ranges::count_if(
      runs, [&](const RunRowList& run) { return times[run[0]].value == start; }));
  constexpr std::size_t least_rises_per_fall = 10;
  const bool steps = 2 * rises >= runs.size() && rises >= least_rises_per_fall * falls &&
                     2 * from_start >= runs.size();
  if (steps) return runs;

  // Numbered runs whose times only rise are steps too, though each has times of its own.
  const auto only_rises = [&](const RunRowList& group) {
    return std::ranges::is_sorted(group, {}, [&](std::size_t row) { return times[row].value; });
  };
  if (keyed.numbering_columns > 0 && rises > keyed.groups.size() &&
      std::ranges::all_of(keyed.groups, only_rises))
    return keyed.groups;

  // Rows in any order are still steps if each numbered run has the same times once.
  std::set<double> distinct;
  for (const SeriesTime& time : times) distinct.insert(time.value);
  const auto has_each_once = [&](const RunRowList& group) {
    std::set<double> own;
    for (const std::size_t row : group) own.insert(times[row].value);
    return own.size() == group.size() && own.size() == distinct.size();
  };
  const bool full = keyed.groups.size() > 1 && distinct.size() > 1 &&
                    std::ranges::all_of(keyed.groups, has_each_once);
  return full ? keyed.groups : std::vector<RunRowList>();
}

class StepGrouper {
 public:
  StepGrouper(const Table& table, const WantedColumns& wanted, std::size_t time_column,
              std::vector<SeriesTime> times, std::vector<RunRowList> runs)
      : table_(table),
        wanted_(wanted),
        time_column_(time_column),
        times_(std::move(times)),
        runs_(std::move(runs)) {
    const std::vector<std::size_t> others = time_columns(table_);
    for (RunRowList& run : runs_) {
      const auto time_of = [&](std::size_t row) { return times_[row].value; };
      if (std::ranges::is_sorted(run, {}, time_of)) continue;
      for (const std::size_t other : others) require_one_order(run, other);
      std::ranges::stable_sort(run, {}, time_of);
    }
  }

  RunSheet sheet(Remarks& remarks) const {
    std::set<std::string> changing;
    for (std::size_t column = 0; column < table_.names().size(); ++column) {
      if (changes(column)) changing.insert(table_.names()[column]);
    }
    const std::vector<std::size_t> series = series_columns(changing);
    for (const std::size_t column : series) require_one_value_per_step(column);
    const std::map<double, std::size_t> places = kept_times(series.size(), remarks);

    std::vector<std::string> names = table_.names();
    std::vector<std::string> suffixes(places.empty() ? 0 : places.rbegin()->second + 1);
    for (const auto& [time, place] : places)
      suffixes[place] = "[" + SeriesTime{time, times_[0].dated}.text() + "]";
    for (const std::size_t column : series) {
      for (const std::string& suffix : suffixes)
        changing.insert(names.emplace_back(table_.names()[column] + suffix));
    }
    Table wide = table_.with_columns(std::move(names));
    for (const RunRowList& run : runs_) {
      std::vector<std::optional<std::size_t>> rows(suffixes.size());
      for (const std::size_t row : run) {
        if (const auto found = places.find(times_[row].value); found != places.end())
          rows[found->second] = row;
      }
      for (std::size_t column = 0; column < table_.names().size(); ++column)
        wide.add_cell(table_.text(run.back(), column));
      for (const std::size_t column : series) {
        for (const auto& row : rows) wide.add_cell(row ? table_.text(*row, column) : "");
      }
      wide.end_row(table_.where(run.back()).line);
    }
    remarks.add("steps", {table_.source()},
                fmt::format("its {} rows are the steps of {} run{}, with times in the column '{}'.",
                            table_.rows(), runs_.size(), runs_.size() == 1 ? "" : "s",
                            table_.names()[time_column_]));
    return {std::move(wide), std::move(changing)};
  }

 private:
  void require_one_order(const RunRowList& run, std::size_t other) const {
    std::vector<double> own;
    std::vector<double> coarser;
    for (const std::size_t row : run) {
      own.push_back(times_[row].value);
      if (const auto time = parse_number(table_.text(row, other))) coarser.push_back(*time);
    }
    if (!starts_again(own, coarser)) return;
    throw InputError(table_.where(run[0]),
                     fmt::format("in this run '{}' starts again as '{}' moves on. Give one column "
                                 "of dates, or of times that count through.",
                                 table_.names()[time_column_], table_.names()[other]));
  }

  bool changes(std::size_t column) const {
    return std::ranges::any_of(runs_, [&](const RunRowList& run) {
      return std::ranges::any_of(run, [&](std::size_t row) {
        return table_.text(row, column) != table_.text(run[0], column);
      });
    });
  }

  std::vector<std::size_t> series_columns(const std::set<std::string>& changing) const {
    std::vector<std::string> names = wanted_.output_bases();
    if (names.empty()) {
      names = other_columns(table_, wanted_.inputs);
      std::erase_if(names, [&](const std::string& name) { return !changing.contains(name); });
    }
    std::vector<std::size_t> columns;
    for (const std::string& name : names) {
      const auto column = table_.find(name);
      if (column && *column != time_column_ && !table_.text(0, *column).starts_with('[') &&
          std::ranges::count(columns, *column) == 0)
        columns.push_back(*column);
    }
    return columns;
  }

  /// Mesa repeats the model's own outputs on the row of each agent, which does no harm.
  void require_one_value_per_step(std::size_t column) const {
    for (const RunRowList& run : runs_) {
      for (std::size_t k = 1; k < run.size(); ++k) {
        if (times_[run[k]].value != times_[run[k - 1]].value ||
            table_.text(run[k], column) == table_.text(run[k - 1], column))
          continue;
        throw InputError(
            table_.where(run[k]),
            fmt::format("this row and line {} give one run two values of '{}' at {} {}. If they "
                        "are different runs, add a column 'run'. If they are agents or groups, sum "
                        "them, or keep one by 'where' under 'data:'.",
                        table_.where(run[k - 1]).line, table_.names()[column],
                        table_.names()[time_column_], times_[run[k]].text()));
      }
    }
  }

  /// Returns the position of each time among a series' columns. Times that differ only by rounding
  /// share a position.
  std::map<double, std::size_t> kept_times(std::size_t series, Remarks& remarks) const {
    std::map<double, std::size_t> places;
    for (const SeriesTime& time : times_) places.try_emplace(time.value, 0);
    const auto number = [&](const auto& keep) {
      std::size_t count = 0;
      std::string last;
      for (auto entry = places.begin(); entry != places.end();) {
        const std::string text = SeriesTime{entry->first, times_[0].dated}.text();
        if (!keep(text)) {
          entry = places.erase(entry);
          continue;
        }
        count += std::exchange(last, text) != text ? 1 : 0;
        (entry++)->second = count - 1;
      }
      return count;
    };
    const std::size_t distinct = number([](const std::string& /*text*/) { return true; });
    const bool shared =
        times_are_shared(distinct, std::ranges::max_element(runs_, {}, &RunRowList::size)->size());
    if (shared && (distinct + 1) * series < limits::columns) return places;
    remarks.add(
        "times", {table_.source()},
        fmt::format("{}, so only the last step and the times that the experiment names are kept.",
                    shared ? fmt::format("its series are over the limit of {} values a run",
                                         limits::columns)
                           : "its runs do not share their times"));
    std::set<std::string> named;
    for (const std::string& name : wanted_.outputs) {
      if (const auto timed = TimedName::parse(name)) named.insert(timed->time.text());
    }
    number([&](const std::string& text) { return named.contains(text); });
    return places;
  }

  const Table& table_;
  const WantedColumns& wanted_;
  std::size_t time_column_;
  std::vector<SeriesTime> times_;
  std::vector<RunRowList> runs_;
};

/// Rows with the same run number but different inputs are different runs if their steps overlap, as
/// when two sweeps are joined. Otherwise an input changed within one run, and this throws.
void require_whole_runs(const Table& table, const KeyedRows& keyed,
                        const std::vector<SeriesTime>& times) {
  std::unordered_map<std::string, const RunRowList*> firsts;
  for (const RunRowList& run : keyed.groups) {
    std::string number;
    for (std::size_t k = 0; k < keyed.numbering_columns; ++k)
      number.append(table.text(run[0], keyed.columns[k])) += '\n';
    const auto [first, fresh] = firsts.try_emplace(number, &run);
    if (fresh) continue;
    std::set<double> steps;
    for (const std::size_t row : *first->second) steps.insert(times[row].value);
    if (std::ranges::any_of(run, [&](std::size_t row) { return steps.contains(times[row].value); }))
      continue;
    const std::size_t other = first->second->front();
    const std::size_t input = *std::ranges::find_if(keyed.columns, [&](std::size_t column) {
      return table.text(run[0], column) != table.text(other, column);
    });
    throw InputError(table.where(run[0]),
                     fmt::format("the input '{}' is '{}' here, but '{}' in line {}, which is of "
                                 "the same run. Give each run one value of it.",
                                 table.names()[input], table.text(run[0], input),
                                 table.text(other, input), table.where(other).line));
  }
}

/// Returns the runs in the order of their numbers. Threads finish runs in any order, but a batch's
/// results must follow the order of its inputs.
std::vector<RunRowList> numbered_runs(const Table& table, const KeyedRows& keyed,
                                      const std::vector<SeriesTime>& times) {
  const auto has_steps = [&](const RunRowList& run) {
    return std::ranges::any_of(
        run, [&](std::size_t row) { return times[row].value != times[run[0]].value; });
  };
  if (std::ranges::none_of(keyed.groups, has_steps)) return {};
  if (keyed.run_column) require_whole_runs(table, keyed, times);
  std::vector<RunRowList> runs = keyed.groups;
  if (const auto column = keyed.run_column) {
    std::ranges::stable_sort(runs, {}, [&](const RunRowList& run) {
      return std::fmax(parse_number(table.text(run[0], *column)).value_or(0), 0);
    });
  }
  return runs;
}

}  // namespace

RunSheet group_steps(Table table, const WantedColumns& wanted, Remarks& remarks, bool one_run) {
  const KeyedRows keyed(table, wanted, one_run);
  if (keyed.groups.size() == table.rows()) return {std::move(table)};
  const bool certain = keyed.run_column || one_run;
  std::exception_ptr unreadable;
  bool is_snapshot = false;
  for (const std::size_t column : time_columns(table)) {
    if (std::ranges::count(keyed.columns, column) > 0) continue;
    std::vector<SeriesTime> times;
    try {
      times = read_times(table, column);
    } catch (const InputError&) {
      // The column may hold something else, such as the day on which the run was made.
      if (!unreadable &&
          (certain || counts_steps(table.names()[column]) ||
           2 * keyed.groups.size() <= table.rows()) &&
          (certain || !keyed.columns.empty()))
        unreadable = std::current_exception();
      continue;
    }
    // Beside a time that is the same in every row, a column 't' is a parameter.
    if (std::exchange(is_snapshot, std::ranges::count(times, times[0].value, &SeriesTime::value) ==
                                       std::ssize(times)) &&
        folded_name(table.names()[column]) == "t" && !certain)
      continue;
    std::vector<RunRowList> runs =
        certain ? numbered_runs(table, keyed, times) : runs_by_rising_time(keyed, times);
    // With nothing known to be constant, one rising column is likelier an input than a time.
    const bool lone = runs.size() == 1 && keyed.columns.empty() && !one_run;
    if (!runs.empty() && (!lone || counts_steps(table.names()[column])))
      return StepGrouper(table, wanted, column, std::move(times), std::move(runs)).sheet(remarks);
  }
  if (unreadable && certain) std::rethrow_exception(unreadable);
  if (unreadable || keyed.run_column) {
    const auto repeated =
        std::ranges::find_if(keyed.groups, [](const RunRowList& rows) { return rows.size() > 1; });
    remarks.add("repeats", table.where(repeated->at(1)),
                fmt::format("this row seems to be of the same run as line {}, but no column gives "
                            "their times, so each is taken for a run. If they are steps, give them "
                            "a column 'step', or dates such as 2020-03-02.",
                            table.where(repeated->at(0)).line));
  }
  return {std::move(table)};
}

}  // namespace winnow
