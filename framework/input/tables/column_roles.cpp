#include "input/tables/column_roles.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "input/text/dates.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

bool is_among(const std::string& heading, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, folded_name(heading)) > 0;
}

/// If the heading contains "date", eight digits such as 20200302 are a date too.
std::string date_cell(const Table& table, std::size_t row, std::size_t column) {
  std::string cell(table.text(row, column));
  if (cell.size() == 8 && cell.find_first_not_of("0123456789") == std::string::npos &&
      folded_name(table.names()[column]).find("date") != std::string::npos)
    cell.insert(6, "-").insert(4, "-");
  return cell;
}

std::vector<double> read_dates(const Table& table, std::size_t column,
                               std::span<const std::size_t> rows,
                               DateReadings (*read)(std::string_view)) {
  table.mark_used(column);
  std::vector<DateReadings> dates;
  DateOrder order;
  for (const std::size_t row : rows) {
    const DateReadings& date = dates.emplace_back(read(date_cell(table, row, column)));
    order.add(date);
    if (date.is_date() && !order.inconsistent()) continue;
    throw InputError(table.where(row),
                     fmt::format("'{}' in column '{}' is not a date like those above it. Write "
                                 "each as 2020-03-02.",
                                 table.text(row, column).substr(0, 60), table.names()[column]));
  }
  // The rows that `where` has kept may not show the order, though the file's others did.
  if (const auto known = table.date_orders.find(table.names()[column]);
      known != table.date_orders.end())
    order = known->second;
  std::vector<double> all;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const std::optional<double> days = order.resolve(dates[k]);
    if (!days) {
      throw InputError(
          table.where(rows[k]),
          fmt::format("'{}' in column '{}' could be {} or {}, and no other row shows "
                      "whether the day or the month comes first. Write the year first, "
                      "as in one of those.",
                      table.text(rows[k], column), table.names()[column],
                      date_text(dates[k].day_first.value()),
                      date_text(dates[k].month_first.value())));
    }
    all.push_back(*days);
  }
  return all;
}

}  // namespace

DateReadings day_in(const Table& table, std::size_t row, std::size_t column) {
  return read_day(date_cell(table, row, column));
}

std::vector<double> read_days(const Table& table, std::size_t column,
                              std::span<const std::size_t> rows) {
  return read_dates(table, column, rows, read_day);
}

bool holds_excel_dates(const Table& table, std::size_t column) {
  constexpr double least_serial = 20000, most_serial = 80000;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double serial = parse_number(table.text(row, column)).value_or(0);
    if (!table.missing(row, column) &&
        !(serial >= least_serial && serial <= most_serial && serial == std::round(serial)))
      return false;
  }
  return true;
}

void note_date_orders(const Table& whole, Table& part) {
  for (std::size_t column = 0; column < part.names().size() && part.rows() > 0; ++column) {
    const DateReadings first = day_in(part, 0, column);
    if (!first.ambiguous() && (!first.is_date() || part.text(0, column).find('/') > 2)) continue;
    DateOrder order;
    for (std::size_t row = 0; row < whole.rows() && !order.is_settled(); ++row)
      order.add(day_in(whole, row, column));
    if (order.is_settled()) part.date_orders[part.names()[column]] = order;
  }
}

std::optional<std::size_t> first_column(const Table& table,
                                        const std::vector<std::string>& headings,
                                        const std::string& prefix) {
  for (const std::string& heading : headings) {
    if (const auto column = table.find(prefix + heading)) return column;
  }
  return std::nullopt;
}

std::string joined_cells(const Table& table, std::size_t row,
                         std::span<const std::size_t> columns) {
  std::string text;
  for (const std::size_t column : columns)
    text.append(text.empty() ? "" : "_") += table.text(row, column);
  return text;
}

std::vector<std::string> WantedColumns::all() const {
  std::vector<std::string> names = inputs;
  names.insert(names.end(), outputs.begin(), outputs.end());
  if (!join.empty()) names.push_back(join);
  return names;
}

std::vector<std::string> WantedColumns::output_bases() const {
  std::vector<std::string> bases;
  std::set<std::string> seen;
  for (const std::string& name : outputs) {
    if (std::string base = series_or_name(name); seen.insert(base).second)
      bases.push_back(std::move(base));
  }
  return bases;
}

bool is_run_id(const std::string& heading) {
  return is_among(heading,
                  {"runnumber", "runid", "siminputrow", "evalid", "intself", "trialnumber"});
}

bool numbers_runs(const std::string& heading) {
  return is_run_id(heading) ||
         is_among(heading, {"run", "sim", "simid", "simulation", "instance", "id", "iteration",
                            "rep", "replicate", "repetition", "realization", "realisation", "trial",
                            "seed", "randomseed", "runseed", "rngseed", "randseed", "ensemble"});
}

bool counts_steps(const std::string& heading) {
  return is_among(heading, {"step", "timestep", "tick", "ticks"});
}

bool is_bookkeeping(const std::string& heading) {
  return numbers_runs(heading) || counts_steps(heading) ||
         is_among(heading, {"", "unnamed0", "agentid", "stage", "status", "point", "message"});
}

std::optional<std::size_t> time_heading_rank(const std::string& heading) {
  constexpr std::array likeliest_first{
      "step",      "timestep",  "tick",       "ticks", "time", "t",          "date",
      "day",       "days",      "week",       "month", "year", "generation", "times",
      "timesteps", "timepoint", "timepoints", "tspan", "dates"};
  const auto* found = std::ranges::find(likeliest_first, folded_name(heading));
  if (found == likeliest_first.end()) return std::nullopt;
  return found - likeliest_first.begin();
}

std::vector<std::size_t> time_columns(const Table& table) {
  std::vector<std::pair<std::size_t, std::size_t>> ranked;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    if (const auto rank = time_heading_rank(table.names()[column]))
      ranked.emplace_back(*rank, column);
  }
  // Starsim's and GAMA's names serve failing those. Without numbered runs, a cycle may be an input.
  for (std::size_t column = 0; column < table.names().size() && ranked.empty(); ++column) {
    const std::string& heading = table.names()[column];
    if (is_among(heading, {"timevec", "tvec", "yearvec"}) ||
        (heading == "cycle" && std::ranges::any_of(table.names(), is_run_id)))
      ranked.emplace_back(0, column);
  }
  std::ranges::sort(ranked);
  std::vector<std::size_t> columns(ranked.size());
  std::ranges::transform(ranked, columns.begin(), [](const auto& one) { return one.second; });
  return columns;
}

bool starts_again(std::span<const double> times, std::span<const double> coarser) {
  return times.size() == coarser.size() && !std::ranges::is_sorted(times) &&
         std::ranges::is_sorted(coarser) && coarser.front() < coarser.back();
}

std::vector<SeriesTime> read_times(const Table& table, std::size_t column) {
  if (table.rows() == 0) return {};
  std::vector<SeriesTime> times(table.rows());
  if (read_date(date_cell(table, 0, column)).is_date()) {
    std::vector<std::size_t> rows(table.rows());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::transform(read_dates(table, column, rows, read_date), times.begin(),
                           [](double days) {
                             return SeriesTime{days, true};
                           });
    return times;
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    times[row].value = table.number(row, column) + 0.0;
    if (std::isfinite(times[row].value)) continue;
    throw InputError(
        table.where(row),
        fmt::format("this row has no '{}'. Give it one, or remove it.", table.names()[column]));
  }
  return times;
}

std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken) {
  std::set<std::optional<std::size_t>> taken_columns;
  for (const std::string& name : taken) taken_columns.insert(table.find(name));
  std::vector<std::string> names;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    if (!taken_columns.contains(column) && !is_bookkeeping(name) && table.numeric(column))
      names.push_back(name);
  }
  return names;
}

std::vector<std::string> settings_in(const Table& table, std::size_t column) {
  constexpr std::size_t most_settings = 20;
  std::set<std::string> words;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.missing(row, column)) continue;
    words.emplace(table.text(row, column));
    if (words.size() > std::min(most_settings, table.rows() / 2)) return {};
  }
  return {words.begin(), words.end()};
}

}  // namespace winnow
