#include "input/experiment/data_files.hpp"

#include <fmt/format.h>
#include <fnmatch.h>
#include <algorithm>
#include <cmath>
#include <map>

#include "core/input_space.hpp"
#include "input/experiment/keys.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/group_columns.hpp"
#include "input/tables/row_filter.hpp"
#include "input/tables/table_edits.hpp"
#include "input/tables/table_join.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// The files that a name, a folder or a pattern stands for.
std::set<std::filesystem::path> files_at(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const std::string pattern = path.filename();
  const bool folder = fs::is_directory(path, ignored);
  if (!folder && (fs::exists(path, ignored) || pattern.find_first_of("*?") == std::string::npos))
    return {path};
  std::set<fs::path> files;
  for (const auto& entry : fs::directory_iterator(folder ? path : path.parent_path(), ignored)) {
    const std::string name = entry.path().filename();
    // Editors and spreadsheets leave copies and locks beside a file.
    const bool stray = name.starts_with('.') || name.starts_with("~$") || name.ends_with('~');
    if (!stray && entry.is_regular_file(ignored) && entry.file_size(ignored) > 0 &&
        (folder || fnmatch(pattern.c_str(), name.c_str(), 0) == 0))
      files.insert(entry.path());
  }
  return files;
}

/// Returns the series that are long enough to be outputs over time. A short one, such as beta[1]
/// and beta[2], may be a list of inputs.
std::set<std::string> long_series(const std::vector<std::string>& names) {
  constexpr int least_times = 8;
  std::map<std::string, int> counts;
  std::set<std::string> series;
  for (const std::string& name : names) {
    if (++counts[series_or_name(name)] >= least_times)
      series.insert(folded_name(series_or_name(name)));
  }
  return series;
}

bool varying_words(const Table& table, std::size_t column) {
  if (is_bookkeeping(table.names()[column]) || table.numeric(column)) return false;
  const std::vector<std::string> words = settings_in(table, column);
  return words.size() > 1 && !words[0].starts_with('[') && !SeriesTime::parse(words[0]);
}

/// Most such columns are outputs that nobody asked about. `remark_on_settings` finds the others.
std::optional<GivenTables::IfUnused> if_unused_in_runs(const Table& table, std::size_t column) {
  if (is_bookkeeping(table.names()[column])) return std::nullopt;
  return {{"is neither an input nor an output that the experiment names."}};
}

/// Whether a cell states the same setting as the experiment does.
bool agrees(const Table& table, std::size_t row, std::size_t column, const std::string& stated) {
  const std::string_view cell = table.text(row, column);
  if (table.missing(row, column) || lower_case(cell) == lower_case(stated)) return true;
  const auto flag = parse_flag(stated);
  const std::optional<double> number = flag ? (*flag ? 1.0 : 0.0) : parse_number(stated);
  // Printing may have rounded it.
  constexpr double tolerance = 1e-5;
  return number && (parse_number(cell) || parse_flag(cell) || table.numeric(column)) &&
         std::abs(table.number(row, column) - *number) <= tolerance * std::abs(*number);
}

/// Whether it is Optuna's number of each trial, or a time that all rows share.
bool only_labels_rows(const Table& table, std::size_t column) {
  const std::string& name = table.names()[column];
  if (name == "number" && table.find("datetime_start")) return true;
  std::size_t row = 0;
  while (row < table.rows() && table.text(row, column) == table.text(0, column)) ++row;
  return row == table.rows() && folded_name(name) == "time";
}

std::vector<std::string> guessed_inputs(const RunSheet& sheet, const WantedColumns& wanted) {
  const Table& table = sheet.table;
  std::set<std::string> series = long_series(table.names());
  for (const std::string& name : wanted.output_bases()) series.insert(folded_name(name));
  const std::vector<std::string> numbers = other_columns(table, wanted.all());
  const std::set<std::string> numeric(numbers.begin(), numbers.end());
  std::vector<std::string> inputs;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    if (sheet.results.contains(name) || series.contains(folded_name(series_or_name(name))))
      continue;
    if (only_labels_rows(table, column)) continue;
    if (numeric.contains(name) || varying_words(table, column)) inputs.push_back(name);
  }
  return inputs;
}

std::vector<std::string> guessed_outputs(const RunSheet& sheet, const WantedColumns& wanted) {
  const Table& table = sheet.table;
  std::vector<std::string> outputs = other_columns(table, wanted.all());
  const bool has_steps = std::ranges::any_of(
      outputs, [&](const std::string& name) { return sheet.results.contains(name); });
  std::set<std::optional<std::size_t>> times;
  for (const std::size_t column : time_columns(table)) times.insert(column);
  std::erase_if(outputs, [&](const std::string& name) {
    // A series is listed by its plain name, which holds its last step and brings its times along.
    const std::string base = series_or_name(name);
    return (base != name && table.find(base)) ||
           (has_steps && (!sheet.results.contains(name) || times.contains(table.find(name))));
  });
  return outputs;
}

}  // namespace

MissingCodes MissingCodes::read(const Setting& setting) {
  MissingCodes missing;
  for (const Setting& item : to_list(setting))
    missing.codes.push_back(to_text(item, "an item of 'missing'"));
  return missing;
}

double MissingCodes::number(const Table& table, std::size_t row, std::size_t column) const {
  if (std::ranges::count(codes, table.word(row, column)) > 0) return std::nan("");
  const double value = table.number(row, column);
  const auto is_it = [&](const std::string& code) { return parse_number(code) == value; };
  return std::isfinite(value) && std::ranges::none_of(codes, is_it) ? value : std::nan("");
}

DataFiles DataFiles::read(const Setting& data) {
  if (data.kind != Setting::map) return {to_list(data)};
  require_known_keys(data, "key of 'data':", names_of(data_keys()));
  if (!data["files"])
    throw InputError(data.where, "'data' names no table. Add 'files: [runs.csv]'.");
  return {to_list(data["files"]), data["join"], data["where"], MissingCodes::read(data["missing"])};
}

std::vector<RunSheet> DataFiles::sheets(const std::filesystem::path& folder, WantedColumns wanted,
                                        Remarks& remarks) const {
  if (join) wanted.join = to_text(join, "'join'");
  GivenTables given(remarks, if_unused_in_runs);
  std::vector<RunSheet> all;
  std::size_t filtered = 0;
  for (const Setting& item : files) {
    for (const std::filesystem::path& path : files_at(folder / to_text(item, "'data'"))) {
      Table table = without_totals(given.read(path, wanted.all(), item.where), remarks);
      if (auto kept = where ? rows_where(table, where, false, remarks) : std::nullopt) {
        table = std::move(*kept);
        ++filtered;
      }
      RunSheet sheet = group_steps(
          with_groups_as_columns(with_reporters_as_columns(std::move(table), wanted), wanted),
          wanted, remarks);
      all.push_back({with_list_cells(std::move(sheet.table), wanted), std::move(sheet.results)});
    }
  }
  if (all.empty()) return all;
  if (join && all.size() == 1 && !all[0].table.find(wanted.join))
    remarks.leave({"the key 'data.join'", brief_place(join.where),
                   "'data.join' has no effect, since there is only one table."});
  const std::size_t tables = all.size();
  all = join_sheets(std::move(all), wanted, filtered > 0, files[0].where, remarks);
  if (!where) return all;
  const bool joined = all.size() < tables;
  for (RunSheet& sheet : all) {
    if (filtered < (joined ? 1 : tables))
      sheet.table = rows_where(sheet.table, where, true, remarks).value();
  }
  if (std::ranges::all_of(all, [](const RunSheet& sheet) { return sheet.table.rows() == 0; }))
    refuse_for_want_of_rows(where);
  return all;
}

void guess_columns(const std::vector<RunSheet>& sheets, WantedColumns& wanted, Remarks& remarks) {
  if (sheets.empty() || (!wanted.inputs.empty() && !wanted.outputs.empty())) return;
  const Table& table = sheets[0].table;
  const bool inputs = wanted.inputs.empty();
  std::vector<std::string> numbering;
  for (const std::string& name : table.names()) {
    if ((numbers_runs(name) || counts_steps(name)) && std::ranges::count(wanted.all(), name) == 0)
      numbering.push_back(name);
  }
  const std::vector<std::string> guessed =
      inputs ? guessed_inputs(sheets[0], wanted) : guessed_outputs(sheets[0], wanted);
  (inputs ? wanted.inputs : wanted.outputs) = guessed;
  std::vector<std::string> shown = inputs ? guessed : wanted.output_bases();
  remarks.add(
      "guess", {table.source()},
      fmt::format("the {0} were taken to be {1}{2}. To choose others, list them under '{0}:'.",
                  inputs ? "inputs" : "outputs", shown.empty() ? "none" : listed(shown),
                  numbering.empty() ? "" : ", and not " + listed(numbering)));
}

void remark_on_settings(const std::vector<RunSheet>& sheets, const WantedColumns& wanted,
                        Remarks& remarks) {
  for (const RunSheet& sheet : sheets) {
    const Table& table = sheet.table;
    std::set<std::optional<std::size_t>> used;
    for (const std::string& name : wanted.all()) used.insert(table.find(name));
    // BehaviorSpace writes its settings before this column.
    const auto step = std::ranges::find(table.names(), "[step]");
    const std::size_t settings = step != table.names().end() ? step - table.names().begin() : 0;
    for (std::size_t column = 0; column < table.names().size(); ++column) {
      const std::string& name = table.names()[column];
      if (used.contains(column) || sheet.results.contains(name) || is_bookkeeping(name) ||
          (column >= settings && !varying_words(table, column)))
        continue;
      std::size_t other = 0;
      while (other < table.rows() && table.text(other, column) == table.text(0, column)) ++other;
      if (other == table.rows()) continue;
      const std::vector<std::string> words = settings_in(table, column);
      remarks.leave(unused_column(
          table, column,
          {fmt::format("varies{}, but is not an input, so its effect counts as noise. Add it to "
                       "'inputs:', or keep one value by 'where' under 'data:'.",
                       words.empty() ? "" : " (" + listed(words, 6) + ")"),
           true}));
    }
  }
}

void compare_with_constants(const std::vector<RunSheet>& sheets, const WantedColumns& wanted,
                            const std::map<std::string, std::string>& constants, Remarks& remarks) {
  for (const RunSheet& sheet : sheets) {
    const Table& table = sheet.table;
    std::set<std::optional<std::size_t>> named;
    for (const std::string& name : wanted.all()) named.insert(table.find(name));
    for (const auto& [name, stated] : constants) {
      const auto column = is_bookkeeping(name) ? std::nullopt : table.find(name);
      if (!column || named.contains(column) || sheet.results.contains(table.names()[*column]))
        continue;
      table.mark_used(*column);
      std::size_t row = 0;
      while (row < table.rows() && agrees(table, row, *column, stated)) ++row;
      if (row == table.rows()) continue;
      Unused unused = unused_column(
          table, *column,
          {fmt::format("is {} here, but the simulator has {}. These runs are taken as the "
                       "simulator's own, so the answer may be wrong. Leave them out by 'where' "
                       "under 'data:', or make '{}' an input.",
                       table.text(row, *column), stated, name),
           true});
      unused.where = brief_place(table.where(row));
      remarks.leave(std::move(unused));
    }
  }
}

}  // namespace winnow
