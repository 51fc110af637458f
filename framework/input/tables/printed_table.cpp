#include "input/tables/printed_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "core/limits.hpp"
#include "input/tables/group_columns.hpp"
#include "input/tables/table_edits.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

/// The values that a table with a row per run holds, by name.
class RunCells {
 public:
  /// With `first_steps`, each row is also taken for a run that ended at its first step, so that it
  /// gives series of one time.
  RunCells(const Table& table, bool first_steps) : names(table.names()), table_(table) {
    for (std::size_t column = 0; column < names.size(); ++column) columns.push_back(column);
    const std::vector<std::size_t> candidates = time_columns(table);
    if (!first_steps || candidates.empty()) return;
    try {
      for (const SeriesTime& time : read_times(table, candidates[0]))
        row_suffixes_.push_back("[" + time.text() + "]");
    } catch (const InputError&) {
      return;  // the column holds something else, such as the day on which the run was made
    }
    const std::set<std::string> suffixes(row_suffixes_.begin(), row_suffixes_.end());
    if (!times_are_shared(suffixes.size(), 1)) return;
    const std::unordered_set<std::string> headings(names.begin(), names.end());
    for (std::size_t column = 0; column < table.names().size(); ++column) {
      const std::string& heading = table.names()[column];
      for (const std::string& suffix : suffixes) {
        if (headings.contains(heading + suffix) || TimedName::parse(heading)) continue;
        names.push_back(heading + suffix);
        columns.push_back(column);
      }
    }
  }

  double operator()(std::size_t row, std::size_t k) const {
    const bool other_time = k != columns[k] && !names[k].ends_with(row_suffixes_[row]);
    return other_time ? std::nan("") : table_.number(row, columns[k]);
  }

  /// Gathers the values of the columns that `keep` accepts into outputs.
  template <class Keep>
  std::vector<GivenOutput> outputs(const Keep& keep) const {
    std::vector<GivenOutput> found;
    std::unordered_map<std::string, std::size_t> places;
    std::unordered_set<std::string> seen;
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (!keep(columns[k])) continue;
      const auto [place, fresh] = places.try_emplace(series_or_name(names[k]), found.size());
      if (fresh) found.push_back({place->first});
      GivenOutput& output = found[place->second];
      // Of two columns with one name, neither can be trusted.
      if (!seen.insert(names[k]).second) output.standing = GivenOutput::not_numbers;
      if (output.standing != GivenOutput::sound) continue;
      output.names.push_back(names[k]);
      try {
        for (std::size_t row = 0; row < table_.rows(); ++row)
          output.values.push_back((*this)(row, k));
      } catch (const InputError&) {
        output.standing = GivenOutput::not_numbers;
      }
    }
    return found;
  }

  std::vector<std::string> names;
  std::vector<std::size_t> columns;  ///< by name

 private:
  const Table& table_;
  std::vector<std::string> row_suffixes_;
};

/// Keeps the columns of a table with a row per run that no wanted name took.
void add_other_columns(Table table, const std::unordered_set<std::string>& taken, bool first_steps,
                       PrintedColumns& result) {
  try {
    table = with_list_cells(table, {});
  } catch (const InputError&) {
    // Lists that are too long stay as text, and are noted as that.
  }
  const std::vector<std::size_t> times = time_columns(table);
  const auto is_other = [&](std::size_t column) {
    const std::string& heading = table.names()[column];
    return !taken.contains(heading) && !is_bookkeeping(heading) &&
           (times.empty() || column != times[0]);
  };
  for (const GivenOutput& output : RunCells(table, first_steps).outputs(is_other))
    result.add_unwanted(output);
}

/// Keeps these columns of a table with a row per step, as series. They are grouped apart from the
/// wanted ones, and halved on a fault, so that one which is no series harms no other.
void add_step_columns(const Table& steps, std::span<const std::string> headings, std::size_t runs,
                      PrintedColumns& result) {
  if (headings.empty()) return;
  const char* untimed =
      "its runs do not each have one value of it at times that they share. Give it a column of "
      "its own for each group, and report at the same times, if you need it.";
  std::optional<Table> wide;
  try {
    Remarks ignored;
    wide = group_steps(steps, {{}, {headings.begin(), headings.end()}}, ignored, runs == 1).table;
  } catch (const InputError&) {
    if (headings.size() == 1)
      return result.add_unwanted({headings[0], {}, {}, GivenOutput::mistimed, untimed});
    add_step_columns(steps, headings.first(headings.size() / 2), runs, result);
    return add_step_columns(steps, headings.subspan(headings.size() / 2), runs, result);
  }
  std::unordered_set<std::string> kept;
  const auto is_series = [&](std::size_t column) { return column >= steps.names().size(); };
  for (const GivenOutput& output : RunCells(*wide, false).outputs(is_series)) {
    if (wide->rows() == runs && kept.insert(output.name).second) result.add_unwanted(output);
  }
  for (const std::string& heading : headings) {
    if (!kept.contains(heading) && !time_heading_rank(heading))
      result.add_unwanted({heading, {}, {}, GivenOutput::mistimed, untimed});
  }
}

void add_other_steps(const Table& steps, const WantedColumns& wanted, std::size_t runs,
                     PrintedColumns& result) {
  std::set<std::optional<std::size_t>> taken;
  for (const std::string& name : wanted.output_bases()) taken.insert(steps.find(name));
  std::vector<std::string> others;
  for (std::size_t column = 0; column < steps.names().size(); ++column) {
    const std::string& heading = steps.names()[column];
    if (taken.contains(column) || is_bookkeeping(heading)) continue;
    if (steps.numeric(column)) {
      others.push_back(heading);
    } else if (!time_heading_rank(heading)) {
      result.add_unwanted({heading, {}, {}, GivenOutput::not_numbers});
    }
  }
  std::size_t most_times = 0;
  for (const std::size_t column : time_columns(steps)) {
    std::unordered_set<std::string_view> times;
    for (std::size_t row = 0; row < steps.rows(); ++row) times.insert(steps.text(row, column));
    most_times = std::max(most_times, times.size());
  }
  // Grouping gives no series at all once they pass the limit on columns.
  const std::size_t fitting = std::min(others.size(), (limits::columns - 1) / (most_times + 1));
  add_step_columns(steps, std::span(others).first(fitting), runs, result);
  for (const std::string& heading : std::span(others).subspan(fitting)) {
    if (!time_heading_rank(heading)) result.add_unwanted({heading, {}, {}, GivenOutput::too_large});
  }
}

/// If the table has both days that count from 0 and their dates.
std::optional<double> date_of_time_zero(const Table& table) {
  const std::vector<std::size_t> times = time_columns(table);
  const auto dates = table.find("date");
  if (!dates || times.empty() || times[0] == *dates || table.rows() == 0) return std::nullopt;
  std::set<double> starts;
  for (const std::size_t row : {std::size_t{0}, table.rows() - 1}) {
    const auto date = parse_date(table.text(row, *dates));
    const auto time = parse_number(table.text(row, times[0]));
    if (!date || !time || *time != std::round(*time) || std::abs(*time) > 1e5) return std::nullopt;
    starts.insert(*date - *time);
  }
  return starts.size() == 1 ? std::optional(*starts.begin()) : std::nullopt;
}

}  // namespace

PrintedColumns table_outputs(const std::string& text, const std::vector<std::string>& names,
                             std::size_t runs, bool whole) {
  const WantedColumns wanted{{}, names};
  const Table given = with_groups_as_columns(Table(text, "its output", names), wanted);
  const bool by_step = given.rows() != runs;
  whole = whole && !names.empty();
  Remarks ignored;
  const Table table = with_list_cells(
      by_step ? group_steps(given, wanted, ignored, runs == 1).table : given, wanted);

  // A column of times that is itself wanted is a result, such as the time to extinction.
  const std::vector<std::size_t> times = time_columns(table);
  std::set<std::optional<std::size_t>> named_columns;
  for (const std::string& name : names)
    named_columns.insert(table.find(name));  // this refuses two columns of one name
  const bool first_steps =
      whole && !by_step && !times.empty() &&
      (!named_columns.contains(times[0]) || named_columns.contains(std::nullopt));

  const RunCells cells(table, first_steps);
  const NameChoice choice(cells.names, names.empty() ? other_columns(table, {}) : names, whole);
  if (!choice.lacking.empty() && by_step && time_columns(given).empty() &&
      given.find(series_or_name(choice.lacking[0])))
    throw InputError(
        fmt::format("its table has {} rows, but no column of times. Call one of {} 'time'.",
                    given.rows(), listed(given.names())));
  if (!choice.lacking.empty()) table.require(choice.lacking[0]);
  if (table.rows() != runs)
    throw InputError(
        fmt::format("its table has {} rows for {} runs. Write one row per run, or add the columns "
                    "'run' and 'time'.",
                    table.rows(), runs));
  PrintedColumns result(runs);
  result.add_chosen(choice, cells);
  if (whole && by_step) {
    add_other_steps(given, wanted, runs, result);
    if (const auto start = date_of_time_zero(given)) result.add_note(time_zero_note(*start));
  }
  if (whole && !by_step) {
    std::unordered_set<std::string> taken;
    for (const std::optional<std::size_t>& place : choice.places) {
      if (place) taken.insert(table.names()[cells.columns[*place]]);
    }
    add_other_columns(table, taken, first_steps, result);
  }
  return result;
}

}  // namespace winnow
