#include "input/experiment/observed_times.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "input/tables/column_roles.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

const std::vector<std::string> week_headings{"week",     "epiweek",     "mmwr_week",    "iso_week",
                                             "yearweek", "week_number", "week_of_year", "wk"};
const std::vector<std::string> year_headings{"year", "mmwr_year", "iso_year", "epiyear", "yr"};

bool says(const std::string& heading, std::string_view word) {
  return folded_name(heading).find(word) != std::string::npos;
}

class TimeReader {
 public:
  TimeReader(const Table& table, const Setting& options, const Calendar& calendar, Remarks& remarks)
      : table_(table), options_(options), calendar_(calendar), remarks_(remarks) {}

  std::optional<ObservedTimes> read(bool by_any_date) const {
    if (const Setting& named = options_["count"] ? options_["count"] : options_["time"])
      return of_column(named_column(table_, named));
    std::vector<std::size_t> usual = time_columns(table_);
    std::erase_if(usual, [&](std::size_t column) { return filled(column).empty(); });
    if (!usual.empty() && !is_part_of_date(table_.names()[usual[0]])) return of_column(usual[0]);
    const auto year = whole_numbers(year_headings, 1000, 9999);
    const auto day = whole_numbers({"day"}, 1, 31);
    const auto dates = column_of_dates();
    if (dates && day && is_day_of(*day, *dates) && (year || calendar_.start || !rises(*day)))
      return of_column(*dates);
    if (auto joined = year ? beside_year(*year, day) : std::nullopt) return joined;
    const auto week = first_column(table_, week_headings);
    // A year alone is too coarse beside dates or weeks, which it would repeat.
    if (!usual.empty() && (usual[0] != year || (!dates && !week) || rises(usual[0])))
      return of_column(usual[0]);
    if (dates && (by_any_date || !usual.empty())) return of_column(*dates);
    if (week && !filled(*week).empty()) return of_column(*week);
    return std::nullopt;
  }

 private:
  static bool is_part_of_date(const std::string& heading) {
    return std::ranges::count(std::array{"day", "week", "month", "year"}, folded_name(heading)) > 0;
  }

  std::vector<std::size_t> filled(std::size_t column) const {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!table_.missing(row, column)) rows.push_back(row);
    }
    return rows;
  }

  /// NaN unless it is a whole number, or in a column of months their name.
  double whole(std::size_t row, std::size_t column) const {
    const std::string_view cell = table_.text(row, column);
    if (const auto month =
            says(table_.names()[column], "month") ? month_named(lower_case(cell)) : std::nullopt)
      return *month;
    const double number = parse_number(cell).value_or(0.5);
    return number == std::round(number) ? number : std::nan("");
  }

  bool holds_whole_numbers(std::size_t column, double least, double most) const {
    const std::vector<std::size_t> rows = filled(column);
    return !rows.empty() && std::ranges::all_of(rows, [&](std::size_t row) {
      return whole(row, column) >= least && whole(row, column) <= most;
    });
  }

  std::optional<std::size_t> whole_numbers(const std::vector<std::string>& headings, double least,
                                           double most) const {
    const auto column = first_column(table_, headings);
    return column && holds_whole_numbers(*column, least, most) ? column : std::nullopt;
  }

  bool rises(std::size_t column) const {
    const std::vector<std::size_t> rows = filled(column);
    return std::ranges::adjacent_find(rows, std::greater_equal(), [&](std::size_t row) {
             return whole(row, column);
           }) == rows.end();
  }

  bool holds_serial_dates(std::size_t column) const {
    const bool is_of_dates = says(table_.names()[column], "date") || options_["count"];
    return calendar_.start && is_of_dates && holds_excel_dates(table_, column);
  }

  /// One whose dates differ comes first, since another may be the day of the download.
  std::optional<std::size_t> column_of_dates() const {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < table_.names().size(); ++column) {
      const std::vector<std::size_t> rows = filled(column);
      if (rows.empty() ||
          !(day_in(table_, rows[0], column).is_date() || holds_serial_dates(column) ||
            YearWeek::parse(table_.text(rows[0], column), false)))
        continue;
      if (table_.text(rows.front(), column) != table_.text(rows.back(), column) &&
          folded_name(table_.names()[column]) != "asof")
        return column;
      if (!found) found = column;
    }
    return found;
  }

  bool is_day_of(std::size_t day, std::size_t dates) const {
    return std::ranges::all_of(filled(day), [&](std::size_t row) {
      const DateReadings date = day_in(table_, row, dates);
      return std::ranges::any_of(
          std::array{date.day_first, date.month_first},
          [&](const auto& one) { return one && CivilDate::of(*one).day == whole(row, day); });
    });
  }

  std::optional<ObservedTimes> beside_year(std::size_t year, std::optional<std::size_t> day) const {
    const auto month = whole_numbers({"month"}, 1, 12);
    const auto week = whole_numbers(week_headings, 0, 53);
    const std::vector<std::size_t> rows = filled(year);
    // Within one year and with no calendar, the weeks or months may well be the model's own steps.
    const auto is_first = [&](auto other) {
      return [this, other, first = rows[0]](std::size_t row) {
        return whole(row, other) == whole(first, other);
      };
    };
    const bool needs_year =
        calendar_.start || options_["weeks"] || !std::ranges::all_of(rows, is_first(year));
    if (month && day && (needs_year || !std::ranges::all_of(rows, is_first(*month))))
      return of_parts({year, *month, *day}, RowLabel::none);
    if (!needs_year || first_column(table_, {"day"})) return std::nullopt;
    if (week) return of_parts({year, *week}, RowLabel::week);
    if (month && !first_column(table_, week_headings))
      return of_parts({year, *month}, RowLabel::month);
    return std::nullopt;
  }

  ObservedTimes of_parts(const std::vector<std::size_t>& columns, RowLabel label) const {
    ObservedTimes times{columns, std::vector<std::optional<SeriesTime>>(table_.rows()), label};
    for (const std::size_t column : columns) table_.mark_used(column);
    const WeekRule rule = label == RowLabel::week ? week_rule(columns[1], false) : WeekRule::iso;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      std::array parts{1, 1, 1};
      if (std::ranges::any_of(columns, [&](std::size_t one) { return table_.missing(row, one); }))
        continue;
      for (std::size_t k = 0; k < columns.size(); ++k)
        parts.at(k) = static_cast<int>(whole(row, columns[k]));
      const std::optional<double> days = label == RowLabel::week
                                             ? first_day({parts[0], parts[1]}, rule, row)
                                             : CivilDate{parts[0], parts[1], parts[2]}.days();
      if (!days)
        throw InputError(table_.where(row), fmt::format("month {} of {} has no day {}. Correct it.",
                                                        parts[1], parts[0], parts[2]));
      times.of_rows[row] = {*days, true};
    }
    return times;
  }

  WeekRule week_rule(std::size_t column, bool is_iso_spelling) const {
    if (const Setting& given = options_["weeks"])
      return to_text(given, "'weeks'", {"iso", "mmwr"}) == "iso" ? WeekRule::iso : WeekRule::mmwr;
    const std::string& heading = table_.names()[column];
    if (says(heading, "mmwr")) return WeekRule::mmwr;
    // No Monday is a whole number of such steps from the start.
    constexpr int sunday = 6;
    const bool steps_on_sundays =
        calendar_.start && calendar_.days_per_step == 7 && day_of_week(*calendar_.start) == sunday;
    if (steps_on_sundays || !(is_iso_spelling || says(heading, "iso")))
      remarks_.add(
          "weeks " + table_.source(), {table_.source()},
          steps_on_sundays
              ? "its weeks are taken as the CDC's, since the model's steps begin on Sundays. "
                "Say so by 'weeks: mmwr' under 'observations:'."
              : "its weeks are taken as ISO weeks, which begin on Monday. Say so by "
                "'weeks: iso' under 'observations:', or for the CDC's, 'weeks: mmwr'.");
    return steps_on_sundays ? WeekRule::mmwr : WeekRule::iso;
  }

  double first_day(YearWeek week, WeekRule rule, std::size_t row) const {
    if (const auto day = week.first_day(rule)) return *day;
    const bool is_iso = rule == WeekRule::iso;
    throw InputError(
        table_.where(row),
        fmt::format(
            "{} has no {} week {}. {}", week.year, is_iso ? "ISO" : "MMWR", week.week,
            week.first_day(is_iso ? WeekRule::mmwr : WeekRule::iso)
                ? fmt::format("Add 'weeks: {}' under 'observations:'.", is_iso ? "mmwr" : "iso")
                : "Correct it, or leave it out by 'where'."));
  }

  ObservedTimes of_column(std::size_t column) const {
    const std::string& heading = table_.names()[column];
    ObservedTimes times{{column}, std::vector<std::optional<SeriesTime>>(table_.rows())};
    const std::vector<std::size_t> rows = filled(column);
    table_.mark_used(column);
    if (rows.empty()) return times;
    const std::string_view first = table_.text(rows[0], column);
    const bool says_week = says(heading, "week") || folded_name(heading) == "wk";
    if (YearWeek::parse(first, says_week)) {
      read_weeks(column, rows, times);
    } else if (holds_serial_dates(column)) {
      for (const std::size_t row : rows)
        times.of_rows[row] = {excel_epoch + whole(row, column), true};
      remarks_.add("serial " + table_.source(), table_.where(rows[0]),
                   fmt::format("the numbers in '{}' are taken as Excel's dates, so {} is {}.",
                               heading, first, date_text(excel_epoch + whole(rows[0], column))));
    } else if (says(heading, "month") && holds_whole_numbers(column, 100001, 999912)) {
      read_packed_months(column, rows, times);
    } else if (day_in(table_, rows[0], column).is_date()) {
      read_dated(column, rows, times);
    } else {
      for (const std::size_t row : rows) times.of_rows[row] = {table_.number(row, column) + 0.0};
      if (says_week) times.label = RowLabel::numbered_week;
      if (says(heading, "month")) times.label = RowLabel::numbered_month;
    }
    return times;
  }

  void read_weeks(std::size_t column, const std::vector<std::size_t>& rows,
                  ObservedTimes& times) const {
    const WeekRule rule =
        week_rule(column, table_.text(rows[0], column).find("-W") != std::string_view::npos);
    times.label = RowLabel::week;
    for (const std::size_t row : rows) {
      const auto week = YearWeek::parse(table_.text(row, column), true);
      if (!week) refuse_unlike(row, column, "week", "2020-W09");
      times.of_rows[row] = {first_day(week.value(), rule, row), true};
    }
  }

  void read_packed_months(std::size_t column, const std::vector<std::size_t>& rows,
                          ObservedTimes& times) const {
    times.label = RowLabel::month;
    for (const std::size_t row : rows) {
      const auto digits = static_cast<int>(whole(row, column));
      const auto day = CivilDate{digits / 100, digits % 100, 1}.days();
      if (!day) refuse_unlike(row, column, "month", "2020-09");
      times.of_rows[row] = {day.value(), true};
    }
  }

  void read_dated(std::size_t column, const std::vector<std::size_t>& rows,
                  ObservedTimes& times) const {
    const std::vector<double> days = read_days(table_, column, rows);
    std::map<double, std::string_view> spellings;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      times.of_rows[rows[k]] = {days[k], true};
      const std::string_view cell = table_.text(rows[k], column);
      if (spellings.try_emplace(days[k], cell).first->second == cell || read_date(cell).is_date() ||
          options_["count"])
        continue;
      throw InputError(table_.where(rows[k]),
                       fmt::format("'{}' is another time of a day that has a row already. winnow's "
                                   "dates are whole days, so give such times as numbers.",
                                   cell));
    }
    if (names_a_month(table_.text(rows[0], column))) times.label = RowLabel::month;
    const std::string& heading = table_.names()[column];
    times.names_ends = says(heading, "ending") || says(heading, "enddate") ||
                       says(heading, "weekend") || says(heading, "periodend");
  }

  [[noreturn]] void refuse_unlike(std::size_t row, std::size_t column, const char* kind,
                                  const char* example) const {
    throw InputError(
        table_.where(row),
        fmt::format("'{}' in column '{}' is not a {} like the others. Write each as {}.",
                    table_.text(row, column).substr(0, 60), table_.names()[column], kind, example));
  }

  const Table& table_;
  const Setting& options_;
  const Calendar& calendar_;
  Remarks& remarks_;
};

}  // namespace

std::optional<ObservedTimes> ObservedTimes::read(const Table& table, const Setting& options,
                                                 const Calendar& calendar, bool by_any_date,
                                                 Remarks& remarks) {
  return TimeReader(table, options, calendar, remarks).read(by_any_date);
}

bool names_time_or_part(const std::string& heading) {
  const auto is_it = [&](const std::string& name) {
    return folded_name(name) == folded_name(heading);
  };
  return time_heading_rank(heading) || std::ranges::any_of(week_headings, is_it) ||
         std::ranges::any_of(year_headings, is_it);
}

std::size_t named_column(const Table& table, const Setting& name) {
  if (const auto column = table.find(to_text(name, "a column's name"))) return *column;
  throw InputError(name.where, unknown_name("column", name.text, table.names()));
}

}  // namespace winnow
