#include "input/experiment/observed_series.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>

#include "core/limits.hpp"
#include "input/experiment/data_files.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/observed_groups.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/row_filter.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

const std::vector<std::string> name_headings{"output", "name", "series", "variable",
                                             "observableId"};
/// The other headings that are accepted for each key's column.
const std::map<std::string, std::vector<std::string>> other_headings{
    {"value", {"estimate", "observed", "count", "mean", "measurement", "observation"}},
    {"sd", {"se", "sigma", "noiseParameters"}},
    {"lower", {"low", "lo", "lwr", "lcl", "lower_bound", "ci_lower", "lower_ci", "conf_low"}},
    {"upper", {"high", "hi", "upr", "ucl", "upper_bound", "ci_upper", "upper_ci", "conf_high"}}};

using KeyColumns = std::map<std::string, std::size_t>;

/// In a table with a column per series, the prefix of cases_lower is "cases_".
KeyColumns key_columns(const Table& table, const std::string& prefix) {
  KeyColumns columns;
  for (const Key& key : target_keys()) {
    if (const auto column = key.name != "censored" ? table.find(prefix + key.name) : std::nullopt)
      columns[key.name] = *column;
  }
  // The other headings are tried only if the usual ones leave the value or the error unstated.
  const bool has_error = columns.contains("sd") || columns.contains("lower") ||
                         columns.contains("upper") || columns.contains("min") ||
                         columns.contains("max");
  for (const auto& [key, headings] : other_headings) {
    if (columns.contains(key) || (key == "value" ? !prefix.empty() : has_error)) continue;
    if (const auto column = first_column(table, headings, prefix)) columns[key] = *column;
  }
  return columns;
}

/// The sign and the limit of a cell such as <5.
std::optional<std::pair<std::string, double>> censored_cell(std::string_view cell) {
  static const std::vector<std::pair<std::string, std::string>> signs{
      {"<=", "<="}, {">=", ">="}, {"≤", "<="}, {"≥", ">="}, {"<", "<"}, {">", ">"}};
  for (const auto& [written, meant] : signs) {
    if (!cell.starts_with(written)) continue;
    std::string rest(trimmed(cell.substr(written.size())));
    if (rest.starts_with("0,")) rest[1] = '.';
    const auto limit = parse_number(rest);
    return limit && std::isfinite(*limit) ? std::optional(std::pair(meant, *limit)) : std::nullopt;
  }
  return std::nullopt;
}

class ObservationTable {
 public:
  ObservationTable(const Table& table, const Setting& options, const Calendar& calendar,
                   Remarks& remarks)
      : table_(table),
        options_(options),
        remarks_(remarks),
        missing_(MissingCodes::read(options["missing"])),
        names_(is_long_form(table) && !options["count"] ? first_column(table, name_headings)
                                                        : std::nullopt),
        times_(ObservedTimes::read(table, options, calendar, !names_, remarks)) {
    if (!names_ && !times_) {
      throw InputError(
          table.heading(),
          "a table of observations needs a column 'time' or 'date' and one for each "
          "series, or the columns 'name' and 'value'. It has " +
              listed(table.names()) +
              ". If one of those holds the times, name it by 'time:' under 'observations:'.");
    }
    for (const Setting& item : to_list(options["by"])) by_.push_back(named_column(table, item));
  }

  std::vector<ObservedColumn> series(const Calendar& calendar) {
    if (options_["count"]) {
      count_cases(calendar);
    } else if (names_) {
      const KeyColumns columns = key_columns(table_, "");
      find_groups({{"", columns}});
      for (std::size_t row = 0; row < table_.rows(); ++row)
        add(std::string(table_.word(row, *names_)), row, columns);
    } else {
      const NamedColumns wide = wide_series();
      find_groups(wide);
      for (const auto& [name, columns] : wide) {
        for (std::size_t row = 0; row < table_.rows(); ++row) add(name, row, columns);
      }
    }
    for (const std::size_t column : by_) table_.mark_used(column);
    for (const Setting& item : options_["series"].items) require_series(item.key, item.where);
    for (const Setting& item : to_list(options_["columns"]))
      require_series(to_text(item, "an item of 'columns'"), item.where);
    std::erase_if(series_, [](const ObservedColumn& one) { return one.values.empty(); });
    if (series_.empty())
      throw InputError(table_.heading(),
                       "there is no observation under this header. Add a row with a value. If each "
                       "row is a case, name its date by 'count:' under 'observations:'.");
    account_for_the_rest();
    return std::move(series_);
  }

 private:
  using NamedColumns = std::vector<std::pair<std::string, KeyColumns>>;

  std::optional<SeriesTime> time_at(std::size_t row) const {
    return times_ ? times_->of_rows[row] : std::nullopt;
  }

  static bool is_named(const Setting& item, const std::string& series) {
    return folded_name(item.key.empty() || item.key == "columns" ? item.text : item.key) ==
           folded_name(series);
  }
  bool is_listed(const std::string& series) const {
    return std::ranges::any_of(to_list(options_["columns"]),
                               [&](const Setting& item) { return is_named(item, series); });
  }

  /// Codes for no value and censored cells do not make a column one of words.
  bool holds_a_series(std::size_t column) const {
    std::ptrdiff_t lead = 0;
    bool varies = false;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::string_view cell = table_.text(row, column);
      varies |= cell != table_.text(0, column);
      if (table_.missing(row, column) || std::ranges::count(missing_.codes, cell) > 0) continue;
      lead += table_.holds_number(row, column) || censored_cell(cell) ? 1 : -1;
    }
    // A place's code by which the rows were chosen is no series.
    return lead > 0 &&
           (varies || table_.rows() < 2 || !mentions(options_["where"], table_.names()[column]));
  }

  /// A key such as `trials` may name a column in place of a number.
  void add_named_columns(const Setting& keys, KeyColumns& columns) const {
    for (const char* key : {"trials", "sd", "sdlog", "dispersion"}) {
      const Setting& given = keys[key];
      if (given.kind != Setting::scalar || parse_number(given.text) || columns.contains(key))
        continue;
      if (table_.find(given.text) || given.key == "trials")
        columns[key] = named_column(table_, given);
    }
  }

  KeyColumns with_named_columns(const ObservedColumn& series, KeyColumns columns) const {
    for (const Setting* keys : series.options) add_named_columns(*keys, columns);
    return columns;
  }

  NamedColumns wide_series() const {
    const KeyColumns shared = key_columns(table_, "");
    std::set<std::size_t> others(by_.begin(), by_.end());
    others.insert(times_.value().columns.begin(), times_.value().columns.end());
    for (const auto& [key, column] : shared) {
      if (key != "value") others.insert(column);
    }
    std::vector<const Setting*> all_keys{&options_};
    for (const Setting& own : options_["series"].items) all_keys.push_back(&own);
    for (const Setting* keys : all_keys) {
      KeyColumns named;
      add_named_columns(*keys, named);
      for (const auto& [key, column] : named) others.insert(column);
    }
    NamedColumns series;
    for (std::size_t column = 0; column < table_.names().size(); ++column) {
      const std::string& name = table_.names()[column];
      if (!is_listed(name) &&
          (names_time_or_part(name) || is_bookkeeping(name) || !holds_a_series(column)))
        continue;
      KeyColumns& own = series.emplace_back(name, key_columns(table_, name + "_")).second;
      for (const auto& [key, place] : own) others.insert(place);
    }
    std::erase_if(series,
                  [&](const auto& one) { return others.contains(table_.require(one.first)); });
    for (auto& [name, columns] : series) {
      columns["value"] = table_.require(name);
      columns.insert(shared.begin(), shared.end());
    }
    return series;
  }

  /// Where the user has not said why rows share a time, another column may tell them apart.
  void find_groups(const NamedColumns& series) {
    if (options_["by"] || options_["repeats"]) return;
    std::set<std::size_t> taken;
    for (const auto& [name, columns] : series) {
      for (const auto& [key, column] : columns) {
        if (key != "value" || !options_["columns"] || names_ || is_listed(name))
          taken.insert(column);
      }
    }
    std::vector<std::string> keys;
    for (std::size_t row = 0; row < table_.rows(); ++row)
      keys.push_back(time_at(row).value_or(SeriesTime{HUGE_VAL}).text() + "\n" +
                     std::string(names_ ? table_.text(row, *names_) : ""));
    by_ = columns_that_tell_apart(table_, keys, taken,
                                  times_ ? times_->columns : std::vector<std::size_t>(), remarks_);
  }

  ObservedColumn& series_of(const std::string& column, std::size_t row) {
    const std::string group = joined_cells(table_, row, by_);
    const auto [place, fresh] = places_.try_emplace({column, group}, series_.size());
    if (!fresh) return series_[place->second];
    ObservedColumn& series = series_.emplace_back(ObservedColumn{column, group});
    if (times_) {
      series.label = times_->label;
      series.names_ends = times_->names_ends;
    }
    for (const std::string& name : {series.name(), column}) {
      if (std::ranges::count(seen_, name) == 0) seen_.push_back(name);
      for (const Setting& own : options_["series"].items) {
        if (!is_named(own, name)) continue;
        series.options.push_back(&own);
        series.has_own_output |= name != column && own["output"];
      }
    }
    series.options.push_back(&options_);
    return series;
  }

  void add(const std::string& name, std::size_t row, const KeyColumns& own_columns) {
    ObservedColumn& series = series_of(name, row);
    if (options_["columns"] && !is_listed(name) && !is_listed(series.name())) {
      not_chosen_.insert(name);
      for (const auto& [key, column] : own_columns) table_.mark_used(column);
      return;
    }
    const std::optional<SeriesTime> time = time_at(row);
    if ((!time && !names_) || (time && !std::isfinite(time->value)))
      throw InputError(table_.where(row),
                       fmt::format("this row has no '{}'. Give it one, or remove it.",
                                   table_.names()[times_.value().columns.back()]));
    ObservedValue seen{time, {Setting::map, {}, {}, {}, table_.where(row)}, order_++};
    for (const auto& [key, column] : with_named_columns(series, own_columns))
      read_cell(key, row, column, seen);
    const Setting& entry = seen.entry;
    if (entry["value"] || entry["lower"] || entry["upper"] || entry["min"] || entry["max"])
      return series.values.push_back(std::move(seen));
    if (skipped_.empty()) first_skipped_ = entry.where;
    skipped_.push_back(time ? TimedName{series.name(), *time}.text() : series.name());
  }

  void read_cell(const std::string& key, std::size_t row, std::size_t column,
                 ObservedValue& seen) const {
    const std::string_view cell = table_.word(row, column);
    if (table_.missing(row, column) || std::ranges::count(missing_.codes, cell) > 0) return;
    // PEtab names the input that stands for an sd.
    const bool may_be_word =
        key == "likelihood" || folded_name(table_.names()[column]) == "noiseparameters";
    if (may_be_word && !table_.holds_number(row, column)) return seen.set(key, std::string(cell));
    if (const auto censored = key == "value" ? censored_cell(cell) : std::nullopt) {
      seen.set("censored", censored->first);
      return seen.set("value", number_text(censored->second));
    }
    if (!table_.holds_number(row, column))
      throw InputError(
          table_.where(row),
          fmt::format("'{0}' in column '{1}' is not a number. Write a plain number, or if it "
                      "stands for no value, add 'missing: [\"{0}\"]' under 'observations:'.",
                      cell.substr(0, 60), table_.names()[column]));
    if (const double value = missing_.number(table_, row, column); !std::isnan(value))
      seen.set(key, number_text(value));
  }

  /// Every period from the first case to the last is an observation, also one with no case.
  void count_cases(const Calendar& calendar) {
    const Setting& named = options_["name"] ? options_["name"] : options_["output"];
    const std::string name = named ? to_text(named, "'name'") : "cases";
    std::map<std::size_t, std::map<double, double>> counts;
    std::set<double> all;
    std::vector<std::size_t> undated;
    bool dated = false;
    const RowLabel label = times_.value().label;
    // Longer periods begin at the model's time 0, or else on Mondays.
    const double days = options_["period"] && label == RowLabel::none
                            ? to_integer(options_["period"], "'period'", {1, 1e5})
                            : 1;
    const double first_period = calendar.start.value_or(first_monday);
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      std::optional<SeriesTime> time = time_at(row);
      if (!time) {
        undated.push_back(row);
        continue;
      }
      if (time->value != std::round(time->value) || !std::isfinite(time->value))
        throw InputError(table_.where(row),
                         "cases are counted by dates or by whole numbers. Round this one's time.");
      const double origin = time->dated ? first_period : 0;
      time->value = origin + days * std::floor((time->value - origin) / days);
      const ObservedColumn& series = series_of(name, row);
      ++counts[&series - series_.data()][*all.insert(time->value).first];
      dated = time->dated;
    }
    for (auto& [place, by_time] : counts) {
      for (double time = *all.begin(); time <= *all.rbegin();
           time = label == RowLabel::month ? add_months(time, 1)
                                           : time + (label == RowLabel::week ? 7 : days)) {
        if (order_ > limits::columns)
          throw InputError(table_.heading(),
                           "its cases span too many days. Look for a mistyped date.");
        ObservedValue seen{
            SeriesTime{time, dated}, {Setting::map, {}, {}, {}, table_.heading()}, order_++};
        seen.set("value", number_text(by_time[time]));
        series_[place].values.push_back(std::move(seen));
      }
    }
    for (std::size_t column = 0; column < table_.names().size(); ++column) {
      if (column != times_.value().columns[0] && std::ranges::count(by_, column) == 0 &&
          !mentions(options_["where"], table_.names()[column]))
        remarks_.leave(unused_column(table_, column, {"is not needed to count the cases."}));
    }
    if (undated.empty()) return;
    remarks_.leave(
        {"the cases with no date", brief_place(table_.where(undated[0])),
         fmt::format(
             "{} of the {} cases have no '{}', and are not counted. A 'share' can allow for them.",
             undated.size(), table_.rows(), options_["count"].text),
         true});
  }

  void require_series(const std::string& name, const Location& where) const {
    if (std::ranges::count(seen_, meant_name(name, seen_)) == 0)
      throw InputError(where, unknown_name("series", name, seen_));
  }

  void account_for_the_rest() const {
    if (!skipped_.empty()) {
      remarks_.leave({"the empty observations of " + listed(skipped_, 5),
                      brief_place(first_skipped_),
                      fmt::format("{} observation{} no value, and {} skipped: {}.", skipped_.size(),
                                  skipped_.size() == 1 ? " has" : "s have",
                                  skipped_.size() == 1 ? "is" : "are", listed(skipped_, 5)),
                      true});
    }
    for (std::size_t column = 0; column < table_.names().size() && options_["columns"] && !names_;
         ++column) {
      const std::string& name = table_.names()[column];
      if (!table_.is_used(column) && !name.empty() && !names_time_or_part(name))
        remarks_.leave(unused_column(table_, column, {"is not among the 'columns'."}));
    }
    for (const std::string& series : not_chosen_) {
      remarks_.leave({"the series '" + series + "'", brief_place({table_.source()}),
                      "'columns' leaves out the series '" + series + "'."});
    }
  }

  const Table& table_;
  const Setting& options_;
  Remarks& remarks_;
  MissingCodes missing_;
  std::optional<std::size_t> names_;
  std::optional<ObservedTimes> times_;
  std::vector<std::size_t> by_;
  std::vector<ObservedColumn> series_;
  std::map<std::pair<std::string, std::string>, std::size_t> places_;
  std::size_t order_ = 0;
  std::vector<std::string> seen_, skipped_;
  Location first_skipped_;
  std::set<std::string> not_chosen_;
};

}  // namespace

double ObservedValue::value() const {
  return parse_number(entry["value"].text).value_or(std::nan(""));
}

void ObservedValue::set(const std::string& key, const std::string& text) {
  std::erase_if(entry.items, [&](const Setting& item) { return item.key == key; });
  entry.items.push_back({Setting::scalar, key, text, {}, entry.where});
}

const Setting& ObservedColumn::option(const std::string& key) const {
  const auto found =
      std::ranges::find_if(options, [&](const Setting* keys) { return bool((*keys)[key]); });
  return (found != options.end() ? **found : *options.back())[key];
}

bool is_long_form(const Table& table) {
  const KeyColumns columns = key_columns(table, "");
  return first_column(table, name_headings) &&
         std::ranges::any_of(std::array{"value", "lower", "upper", "min", "max"},
                             [&](const char* key) { return columns.contains(key); });
}

std::vector<ObservedColumn> read_observed_series(const Table& table, const Setting& options,
                                                 const Calendar& calendar, Remarks& remarks) {
  return ObservationTable(table, options, calendar, remarks).series(calendar);
}

}  // namespace winnow
