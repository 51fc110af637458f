#include "input/experiment/turned_table.hpp"

#include <algorithm>

#include "input/experiment/observed_times.hpp"
#include "input/tables/column_roles.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/row_filter.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

/// R puts an X before a heading that begins with a digit, and points in place of its slashes.
std::string time_of_heading(std::string heading) {
  if (heading.size() < 2 || heading[0] != 'X' || heading[1] < '0' || heading[1] > '9')
    return heading;
  if (std::ranges::count(heading, '.') == 2) std::ranges::replace(heading, '.', '/');
  return heading.substr(1);
}

bool heads_a_time(const std::string& heading) {
  const std::string time = time_of_heading(heading);
  // X1 and X2 are likelier the names of series.
  const bool is_number = parse_number(time) && (time == heading || time.size() == 4);
  return is_number || read_day(time).is_date() || YearWeek::parse(time, false);
}

}  // namespace

bool has_times_across(const Table& table) {
  return std::ranges::count_if(table.names(), heads_a_time) >= 2 &&
         std::ranges::none_of(table.names(), names_time_or_part) &&
         (table.rows() == 0 || !day_in(table, 0, 0).is_date());
}

Table with_times_down(const Table& table, const Setting& options, Remarks& remarks) {
  const std::vector<std::string>& headings = table.names();
  const bool has_names =
      !options["name"] && !heads_a_time(headings[0]) && !table.numeric(0) &&
      (headings[0].empty() ||
       first_column(table, {"name", "output", "series", "variable", "indicator"}) == 0);
  const Setting& named = options["name"] ? options["name"] : options["output"];
  if (!has_names && !named)
    throw InputError(
        table.heading(),
        "the times of this table run across its columns, and nothing names its series. "
        "Add 'name:' under 'observations:', as in 'name: deaths'.");
  std::vector<std::size_t> times;
  std::vector<std::size_t> kept;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    const std::string& heading = headings[column];
    const auto is_it = [&](const Setting& item) {
      return folded_name(item.text) == folded_name(heading);
    };
    if (heads_a_time(heading)) {
      table.mark_used(times.emplace_back(column));
    } else if (!table.numeric(column) || mentions(options["where"], heading) ||
               std::ranges::any_of(to_list(options["by"]), is_it)) {
      const bool is_name = has_names && column == 0;
      if (is_name) table.mark_used(0);
      kept.push_back(column);
      names.push_back(is_name ? "name" : heading);
    } else if (!heading.empty()) {
      remarks.leave(
          unused_column(table, column, {"stands beside the columns of times, and is not one."}));
    }
  }
  names.emplace_back(parse_number(time_of_heading(headings[times[0]])) ? "time" : "date");
  names.push_back(has_names ? "value" : to_text(named, "'name'"));
  Table turned = table.with_columns(std::move(names));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const std::size_t time : times) {
      for (const std::size_t column : kept) turned.add_cell(table.text(row, column));
      turned.add_cell(time_of_heading(headings[time]));
      turned.add_cell(table.text(row, time));
      turned.end_row(table.where(row).line);
    }
  }
  return turned;
}

}  // namespace winnow
