#include "input/experiment/observations.hpp"

#include <algorithm>

#include "core/input_space.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/observed_targets.hpp"
#include "input/experiment/turned_table.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/row_filter.hpp"
#include "input/tables/table_edits.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// Numbers that are not used may be a series or its errors, under a heading that was not
/// understood.
std::optional<GivenTables::IfUnused> if_unused_in_observations(const Table& table,
                                                               std::size_t column) {
  if (table.names()[column].empty()) return std::nullopt;
  bool has_numbers = false;
  for (std::size_t row = 0; row < table.rows() && !has_numbers; ++row)
    has_numbers = parse_number(table.text(row, column)) && !table.missing(row, column);
  if (names_time_or_part(table.names()[column]))
    return {{"is not used, since another column gives the times."}};
  if (is_bookkeeping(table.names()[column]) || (!has_numbers && !table.numeric(column)))
    return {{"is neither a time, a series nor a key of a target."}};
  return {
      {"is not used, since it is neither a series of numbers nor a key of a target, such as "
       "'sd'. Rename it, or remove it.",
       true}};
}

Table read_observations(const Setting& name, const std::filesystem::path& folder,
                        Remarks& remarks) {
  std::vector<std::string> expected = names_of(target_keys());
  expected.insert(expected.end(), {"name", "output", "time", "date", "day", "week", "year"});
  return GivenTables(remarks, if_unused_in_observations)
      .read(folder / to_text(name, "the file of observations"), expected, name.where);
}

void require_sound_keys(const Setting& given) {
  require_known_keys(given, "key of 'observations':", names_of(observation_keys()));
  for (const Setting& series : given["series"].items)
    require_known_keys(series, "key of a series:", names_of(series_keys()));
  if (given.kind == Setting::map && !given["file"])
    throw InputError(given.where, "'observations' names no table. Add 'file: observed.csv'.");
  if (given["series"] && given["series"].kind != Setting::map)
    throw InputError(given["series"].where,
                     "write 'series' as {NAME: {likelihood: ...}, ...}. To use only some, list "
                     "them under 'columns'.");
}

}  // namespace

void ObservedData::add_table(Table table, const Setting& options, const Calendar& calendar,
                             const Setting& fit_until, Remarks& remarks) {
  const bool is_turned = !options["time"] && !options["count"] && has_times_across(table);
  if (!is_turned && !is_long_form(table) && !options["count"])
    table = without_totals(std::move(table), remarks);
  const Setting& where = options["where"];
  // A condition on the times must wait until they are a column.
  std::optional<Table> kept = where ? rows_where(table, where, !is_turned, remarks) : std::nullopt;
  const bool waits = where && !kept;
  if (kept) table = std::move(*kept);
  if (is_turned && table.rows() > 0) table = with_times_down(table, options, remarks);
  if (waits) table = rows_where(table, where, true, remarks).value();
  if (where && table.rows() == 0) refuse_for_want_of_rows(where);
  add_targets(read_observed_series(table, options, calendar, remarks), calendar, fit_until, *this,
              remarks);
}

ObservedData ObservedData::read(const ExperimentFile& file, const Calendar& calendar,
                                Remarks& remarks) {
  const Setting& targets = file["targets"];
  if (targets.kind == Setting::list) {
    throw InputError(targets.where,
                     "'targets' is a list. Write 'name: [low, high]' lines without dashes, or the "
                     "name of a CSV file.");
  }
  ObservedData all;
  const auto add = [&](const Setting& name, const Setting& options) {
    all.add_table(read_observations(name, file.folder, remarks), options, calendar,
                  file["fit_until"], remarks);
  };
  if (targets.kind == Setting::scalar) {
    add(targets, {});
  } else {
    all.targets = targets;
  }
  for (const Setting& given : to_list(file["observations"])) {
    require_sound_keys(given);
    add(given["file"] ? given["file"] : given, given);
  }
  return all;
}

std::vector<std::string> ObservedData::inputs() const {
  std::set<std::string> names;
  for (const Setting& entry : targets.items) {
    for (const char* key : {"sd", "sdlog", "dispersion"}) {
      if (entry[key] && !parse_number(entry[key].text)) names.insert(entry[key].text);
    }
  }
  for (const ReportedSeries& series : reported) {
    for (const std::string& name : series.inputs()) names.insert(name);
  }
  return {names.begin(), names.end()};
}

}  // namespace winnow
