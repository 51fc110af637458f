#include "input/tables/column_roles.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "input/text/dates.hpp"

namespace winnow {
namespace {

bool is_among(const std::string& heading, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, folded_name(heading)) > 0;
}

/// Reads a cell as a date. If the heading contains "date", eight digits such as 20200302 count too.
DateReadings date_in(const Table& table, std::size_t row, std::size_t column) {
  std::string cell(table.word(row, column));
  if (cell.size() == 8 && cell.find_first_not_of("0123456789") == std::string::npos &&
      folded_name(table.names()[column]).find("date") != std::string::npos)
    cell.insert(6, "-").insert(4, "-");
  return read_date(cell);
}

std::vector<SeriesTime> read_dates(const Table& table, std::size_t column) {
  std::vector<DateReadings> dates;
  DateOrder order;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const DateReadings& date = dates.emplace_back(date_in(table, row, column));
    order.add(date);
    if (date.is_date() && !order.inconsistent()) continue;
    throw InputError(table.where(row),
                     fmt::format("'{}' in column '{}' is not a date like those above it. Write "
                                 "each as 2020-03-02.",
                                 table.text(row, column).substr(0, 60), table.names()[column]));
  }
  std::vector<SeriesTime> times;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<double> days = order.resolve(dates[row]);
    if (!days) {
      throw InputError(
          table.where(row),
          fmt::format("'{}' in column '{}' could be {} or {}, and no other row shows "
                      "whether the day or the month comes first. Write the year first, "
                      "as in one of those.",
                      table.text(row, column), table.names()[column],
                      date_text(dates[row].day_first.value()),
                      date_text(dates[row].month_first.value())));
    }
    times.push_back({*days, true});
  }
  return times;
}

}  // namespace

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
  return is_among(heading, {"runnumber", "runid", "siminputrow", "evalid"});
}

bool numbers_runs(const std::string& heading) {
  return is_run_id(heading) ||
         is_among(heading, {"run", "sim", "simid", "simulation", "instance", "id", "iteration",
                            "rep", "replicate", "repetition", "realization", "realisation", "trial",
                            "seed", "randomseed", "runseed", "rngseed", "randseed"});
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
  if (date_in(table, 0, column).is_date()) return read_dates(table, column);
  std::vector<SeriesTime> times(table.rows());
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
