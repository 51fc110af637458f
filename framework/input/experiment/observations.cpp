#include "input/experiment/observations.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>

#include "core/input_space.hpp"
#include "input/experiment/data_files.hpp"
#include "input/experiment/keys.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/table_edits.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

const std::vector<std::string> name_headings{"output", "name", "series", "variable"};
/// The other headings that are accepted for each key's column.
const std::map<std::string, std::vector<std::string>> other_headings{
    {"value", {"estimate", "observed", "count", "mean"}},
    {"sd", {"se", "sigma"}},
    {"lower", {"low", "lo", "lwr", "lcl", "lower_bound", "ci_lower", "lower_ci", "conf_low"}},
    {"upper", {"high", "hi", "upr", "ucl", "upper_bound", "ci_upper", "upper_ci", "conf_high"}}};

std::optional<std::size_t> first_column(const Table& table, const std::string& prefix,
                                        const std::vector<std::string>& headings) {
  for (const std::string& heading : headings) {
    if (const auto column = table.find(prefix + heading)) return column;
  }
  return std::nullopt;
}

using KeyColumns = std::map<std::string, std::size_t>;

/// In a table with a column per series, the prefix of cases_lower is "cases_".
KeyColumns key_columns(const Table& table, const std::string& prefix) {
  KeyColumns columns;
  for (const Key& key : target_keys()) {
    if (const auto column = table.find(prefix + key.name)) columns[key.name] = *column;
  }
  // The other headings are tried only if the usual ones leave the value or the error unstated.
  const bool has_error = columns.contains("sd") || columns.contains("lower") ||
                         columns.contains("upper") || columns.contains("min") ||
                         columns.contains("max");
  for (const auto& [key, headings] : other_headings) {
    if (columns.contains(key) || (key == "value" ? !prefix.empty() : has_error)) continue;
    if (const auto column = first_column(table, prefix, headings)) columns[key] = *column;
  }
  return columns;
}

std::optional<std::size_t> observation_times(const Table& table, bool by_any_date) {
  const auto filled = [&](std::size_t column) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (!table.missing(row, column)) return true;
    }
    return false;
  };
  for (const std::size_t column : time_columns(table)) {
    if (filled(column)) return column;
  }
  for (std::size_t column = 0; column < table.names().size() && by_any_date && table.rows() > 0;
       ++column) {
    if (read_date(table.text(0, column)).is_date()) return column;
  }
  return std::nullopt;
}

class ObservationTable {
 public:
  ObservationTable(const Table& table, const Setting& options)
      : table_(table),
        options_(options),
        missing_(MissingCodes::read(options["missing"])),
        names_(first_column(table, "", name_headings)),
        time_column_(observation_times(table, !names_)) {
    if (!names_ && !time_column_) {
      throw InputError(table.heading(),
                       "a table of observations needs a column 'time' or 'date' and one for each "
                       "series, or the columns 'name' and 'value'. It has " +
                           listed(table.names()) + ".");
    }
  }

  Setting targets(Remarks& remarks) {
    const std::vector<std::string> suffixes = time_suffixes();
    if (names_) {
      const KeyColumns columns = key_columns(table_, "");
      for (std::size_t row = 0; row < table_.rows(); ++row)
        add(std::string(table_.word(row, *names_)), suffixes[row], row, columns);
    } else {
      for (const auto& [name, columns] : wide_series()) {
        for (std::size_t row = 0; row < table_.rows(); ++row)
          add(name, suffixes[row], row, columns);
      }
    }
    for (const Setting& item : options_["series"].items) require_series(item.key, item.where);
    for (const Setting& item : to_list(options_["columns"]))
      require_series(to_text(item, "an item of 'columns'"), item.where);
    if (map_.items.empty())
      throw InputError(table_.heading(),
                       "there is no observation under this header. Add a row with a value.");
    take_counts_as_poisson(remarks);
    if (!skipped_.empty()) {
      remarks.leave({"the empty observations of " + listed(skipped_, 5),
                     brief_place(first_skipped_),
                     fmt::format("{} observation{} no value, and {} skipped: {}.", skipped_.size(),
                                 skipped_.size() == 1 ? " has" : "s have",
                                 skipped_.size() == 1 ? "is" : "are", listed(skipped_, 5)),
                     true});
    }
    for (const std::string& series : not_chosen_) {
      remarks.leave({"the series '" + series + "'", brief_place({table_.source()}),
                     "'columns' leaves out the series '" + series + "'."});
    }
    remark_on_total(remarks);
    return std::move(map_);
  }

 private:
  /// In the long form, a row with no time is a plain output.
  std::vector<std::string> time_suffixes() const {
    std::vector<std::string> suffixes(table_.rows());
    if (!time_column_) return suffixes;
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!names_ || !table_.missing(row, *time_column_)) rows.push_back(row);
    }
    const std::vector<SeriesTime> times = read_times(table_.select(rows), *time_column_);
    for (std::size_t k = 0; k < rows.size(); ++k) suffixes[rows[k]] = "[" + times[k].text() + "]";
    return suffixes;
  }

  std::vector<std::pair<std::string, KeyColumns>> wide_series() const {
    const KeyColumns shared = key_columns(table_, "");
    std::set<std::optional<std::size_t>> others{time_column_};
    for (const std::size_t column : time_columns(table_)) others.insert(column);
    for (const auto& [key, column] : shared) {
      if (key != "value") others.insert(column);
    }
    std::vector<std::pair<std::string, KeyColumns>> series;
    for (const std::string& name : other_columns(table_, {})) {
      const KeyColumns& own = series.emplace_back(name, key_columns(table_, name + "_")).second;
      for (const auto& [key, column] : own) others.insert(column);
    }
    std::erase_if(series, [&](const auto& one) { return others.contains(table_.find(one.first)); });
    for (auto& [name, columns] : series) {
      columns["value"] = table_.require(name);
      columns.insert(shared.begin(), shared.end());
    }
    return series;
  }

  void add(const std::string& series, const std::string& suffix, std::size_t row,
           const KeyColumns& columns) {
    if (std::ranges::count(seen_, series) == 0) seen_.push_back(series);
    const auto is_it = [&](const Setting& item) {
      return folded_name(item.key.empty() || item.key == "columns" ? item.text : item.key) ==
             folded_name(series);
    };
    if (options_["columns"] && std::ranges::none_of(to_list(options_["columns"]), is_it)) {
      not_chosen_.insert(series);
      for (const auto& [key, column] : columns) table_.mark_used(column);
      return;
    }

    Setting entry{Setting::map, series + suffix, {}, {}, table_.where(row)};
    for (const auto& [key, column] : columns) {
      const double value = key == "likelihood" ? 0 : missing_.number(table_, row, column);
      if (std::isnan(value) || table_.missing(row, column)) continue;
      entry.items.push_back(
          {Setting::scalar,
           key,
           key == "likelihood" ? std::string(table_.word(row, column)) : number_text(value),
           {},
           entry.where});
    }
    if (!entry["value"] && !entry["lower"] && !entry["upper"] && !entry["min"] && !entry["max"]) {
      if (skipped_.empty()) first_skipped_ = entry.where;
      skipped_.push_back(entry.key);
      return;
    }
    const auto own = std::ranges::find_if(options_["series"].items, is_it);
    if (own != options_["series"].items.end()) add_defaults(entry, *own);
    add_defaults(entry, options_);
    map_.items.push_back(std::move(entry));
  }

  /// Fills in the keys that the entry lacks. If it states its own error, it takes no part of the
  /// default error; the same holds for its discrepancy.
  static void add_defaults(Setting& entry, const Setting& defaults) {
    const bool has_error = entry["sd"] || entry["sdlog"] || entry["dispersion"] || entry["lower"] ||
                           entry["upper"] || entry["min"] || entry["max"];
    const bool differs =
        entry["likelihood"] && entry["likelihood"].text != defaults["likelihood"].text;
    const bool has_discrepancy = entry["discrepancy_sd"] || entry["discrepancy_relative"];
    for (const Key& key : target_keys()) {
      const bool skipped =
          key.name.starts_with("discrepancy") ? has_discrepancy : differs || has_error;
      if (defaults[key.name] && !entry[key.name] && !skipped)
        entry.items.push_back(defaults[key.name]);
    }
  }

  void require_series(const std::string& name, const Location& where) const {
    if (std::ranges::count(seen_, meant_name(name, seen_)) == 0)
      throw InputError(where, unknown_name("series", name, seen_));
  }

  /// Gives a Poisson likelihood to each series of whole numbers that has no stated error.
  void take_counts_as_poisson(Remarks& remarks) {
    std::set<std::string> others;
    for (const Setting& entry : map_.items) {
      const double value = parse_number(entry["value"].text).value_or(-1);
      const auto states_error = [](const Setting& item) {
        return item.key != "value" && !item.key.starts_with("discrepancy");
      };
      if (value < 0 || value != std::round(value) || std::ranges::any_of(entry.items, states_error))
        others.insert(series_or_name(entry.key));
    }
    std::vector<std::string> counts;
    for (Setting& entry : map_.items) {
      const std::string series = series_or_name(entry.key);
      if (others.contains(series) || series == entry.key) continue;
      entry.items.push_back({Setting::scalar, "likelihood", "poisson", {}, entry.where});
      if (std::ranges::count(counts, series) == 0) counts.push_back(series);
    }
    if (counts.empty()) return;
    remarks.add(
        "poisson " + table_.source(), {table_.source()},
        fmt::format("no error is stated for {}, so the counts are taken to be Poisson. Real "
                    "ones often scatter more: choose a 'likelihood' under 'observations:'.",
                    listed(counts)));
  }

  /// Warns of a last row that looks like a total. It is kept, since the model may have such an
  /// output.
  void remark_on_total(Remarks& remarks) const {
    const Setting& last = map_.items.back();
    if (map_.items.size() < 3 || folded_name(last.key) != "total") return;
    const auto value_of = [](const Setting& entry) {
      return parse_number(entry["value"].text).value_or(std::nan(""));
    };
    double sum = 0;
    for (const Setting& entry : map_.items) sum += value_of(entry);
    if (std::abs(sum / 2 - value_of(last)) < 1e-3 * std::abs(sum))
      remarks.add("total target", last.where,
                  "this row sums those above it, and is taken for a target. If it is only their "
                  "total, remove it.");
  }

  const Table& table_;
  const Setting& options_;
  MissingCodes missing_;
  std::optional<std::size_t> names_, time_column_;
  Setting map_{Setting::map};
  std::vector<std::string> seen_, skipped_;
  Location first_skipped_;
  std::set<std::string> not_chosen_;
};

/// Numbers that are not used may be a series or its errors, under a heading that was not
/// understood.
std::optional<GivenTables::IfUnused> if_unused_in_observations(const Table& table,
                                                               std::size_t column) {
  if (table.names()[column].empty()) return std::nullopt;
  bool has_numbers = false;
  for (std::size_t row = 0; row < table.rows() && !has_numbers; ++row)
    has_numbers = parse_number(table.text(row, column)) && !table.missing(row, column);
  if (std::ranges::count(time_columns(table), column) > 0)
    return {{"is not used, since another column gives the times."}};
  if (is_bookkeeping(table.names()[column]) || (!has_numbers && !table.numeric(column)))
    return {{"is neither a time, a series nor a key of a target."}};
  return {
      {"is not used, since it is neither a series of numbers nor a key of a target, such as "
       "'sd'. Rename it, or remove it.",
       true}};
}

Setting file_as_targets(const Setting& name, const Setting& options,
                        const std::filesystem::path& folder, Remarks& remarks) {
  std::vector<std::string> expected = names_of(target_keys());
  expected.insert(expected.end(), {"name", "output", "time", "date", "day", "week", "year"});
  GivenTables given(remarks, if_unused_in_observations);
  return table_as_targets(
      given.read(folder / to_text(name, "the file of observations"), expected, name.where), options,
      remarks);
}

}  // namespace

Setting table_as_targets(Table table, const Setting& options, Remarks& remarks) {
  if (!first_column(table, "", name_headings)) table = without_totals(std::move(table), remarks);
  if (options["where"]) table = rows_where(table, options["where"], true, remarks).value();
  return ObservationTable(table, options).targets(remarks);
}

Setting targets_as_map(const ExperimentFile& file, Remarks& remarks) {
  const Setting& targets = file["targets"];
  if (targets.kind == Setting::list) {
    throw InputError(targets.where,
                     "'targets' is a list. Write 'name: [low, high]' lines without dashes, or the "
                     "name of a CSV file.");
  }
  Setting map = targets.kind == Setting::scalar ? file_as_targets(targets, {}, file.folder, remarks)
                                                : targets;
  for (const Setting& given : to_list(file["observations"])) {
    require_known_keys(given, "key of 'observations':", names_of(observation_keys()));
    for (const Setting& series : given["series"].items)
      require_known_keys(series, "key of a series:", names_of(target_keys()));
    if (given.kind == Setting::map && !given["file"])
      throw InputError(given.where, "'observations' names no table. Add 'file: observed.csv'.");
    if (given["series"] && given["series"].kind != Setting::map)
      throw InputError(given["series"].where,
                       "write 'series' as {NAME: {likelihood: ...}, ...}. To use only some, list "
                       "them under 'columns'.");
    for (Setting& entry :
         file_as_targets(given["file"] ? given["file"] : given, given, file.folder, remarks).items)
      map.items.push_back(std::move(entry));
  }
  return map;
}

}  // namespace winnow
