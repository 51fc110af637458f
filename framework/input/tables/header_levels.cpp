#include "input/tables/header_levels.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "core/errors.hpp"
#include "input/text/dates.hpp"
#include "input/text/series_time.hpp"

namespace winnow {
namespace {

using HeaderLine = std::vector<std::string>;
constexpr std::size_t most_levels = 4;

bool is_time_cell(const std::string& cell) { return SeriesTime::parse(cell).has_value(); }

/// Returns how many leading cells name the index, or 0 if any other cell is filled.
std::size_t index_width(const HeaderLine& line) {
  const auto gap = std::ranges::find(line, "");
  const bool only_names = gap != line.end() &&
                          std::count(gap, line.end(), "") == line.end() - gap &&
                          std::none_of(line.begin(), gap, is_time_cell);
  return only_names ? gap - line.begin() : 0;
}

/// Rewrites ambiguous dates such as 02/03/2020 with the year first. The level's other dates show
/// whether the day or the month comes first.
void settle_dates(HeaderLine& level, const Location& where) {
  DateOrder order;
  for (const std::string& cell : level) order.add(read_date(cell));
  for (std::string& cell : level) {
    const DateReadings date = read_date(cell);
    if (!date.ambiguous()) continue;
    const std::optional<double> days = order.resolve(date);
    if (!days) {
      throw InputError(
          where,
          fmt::format(
              "'{}' in the header could be {} or {}. Write the year first, as in one of those.",
              cell, date_text(date.day_first.value()), date_text(date.month_first.value())));
    }
    cell = date_text(*days);
  }
}

std::string joined_levels(const std::vector<HeaderLine>& levels, std::size_t column) {
  std::string name;
  std::optional<SeriesTime> time;
  for (const HeaderLine& level : levels) {
    const std::string& cell = level[column];
    if (cell.empty() || cell.starts_with("Unnamed: ")) continue;
    if (const auto own = SeriesTime::parse(cell); own && !time) {
      time = own;
    } else {
      name += (name.empty() ? "" : ".") + cell;
    }
  }
  return time ? TimedName{name, *time}.text() : name;
}

}  // namespace

std::optional<JoinedHeader> read_header_levels(std::string_view text, char delimiter,
                                               const std::set<std::string>& expected,
                                               const std::string& source) {
  CsvReader reader(text, delimiter);
  std::vector<HeaderLine> levels(1);
  if (!reader.next(levels[0]) || levels[0].size() < 3) return std::nullopt;
  JoinedHeader header{{}, reader.line(), reader};
  // The top level of such a header repeats its names, which a plain header never does.
  std::set<std::string> seen;
  if (std::ranges::none_of(
          levels[0], [&](const auto& cell) { return !cell.empty() && !seen.insert(cell).second; }))
    return std::nullopt;

  for (HeaderLine line;
       levels.size() <= most_levels && reader.next(line) && line.size() == levels[0].size();) {
    if (const std::size_t width = index_width(line); width > 0 && levels.size() > 1) {
      header.names.assign(line.begin(), line.begin() + static_cast<std::ptrdiff_t>(width));
      header.rest = reader;
      break;
    }
    levels.push_back(line);
    if (levels.size() == 2) header.rest = reader;
  }
  if (header.names.empty()) {  // an index with no name has no line
    if (levels.size() < 2 || !levels[0][0].empty() || !levels[1][0].empty()) return std::nullopt;
    levels.resize(2);
    header.names.emplace_back();
  }
  // If the last level has the expected names, the upper levels only group the columns.
  const auto is_expected = [&](const std::string& cell) { return expected.contains(cell); };
  if (std::ranges::any_of(levels.back(), is_expected) &&
      std::ranges::none_of(levels[0], is_time_cell))
    levels.erase(levels.begin(), levels.end() - 1);
  for (HeaderLine& level : levels) settle_dates(level, {source, header.line});
  while (header.names.size() < levels[0].size())
    header.names.push_back(joined_levels(levels, header.names.size()));
  return header;
}

}  // namespace winnow
