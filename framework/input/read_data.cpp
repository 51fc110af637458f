#include "input/read_data.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/number.hpp"
#include "input/read_inputs.hpp"

namespace winnow {
namespace {

void require_fixed_values(const DataRow& row, const InputSpace& space) {
  for (std::size_t k = 0; k < row.inputs.size(); ++k) {
    const InputRange& input = space.all()[k];
    if (!input.fixed() || std::abs(row.inputs[k] - input.lower) <= 1e-5 * std::abs(input.lower))
      continue;
    throw InputError(row.where,
                     fmt::format("'{}' is {} in this run, but the experiment fixes it at "
                                 "{}. Give it a range, or remove the row.",
                                 input.name, row.inputs[k], input.lower));
  }
}

void add_rows(const Table& table, const InputSpace& space, const std::vector<OutputColumn>& outputs,
              const std::vector<std::size_t>& required, std::vector<DataRow>& rows) {
  const auto seeds = table.find(own_heading("seed", space, outputs));
  const bool by_seed = seeds && std::ranges::none_of(space.varied(), [&](const InputRange& input) {
                         return table.find(input.name).has_value();
                       });
  const Matrix inputs = by_seed ? Matrix(table.rows(), 0) : read_points(table, space);
  for (const std::size_t j : required) table.require(outputs[j].name);
  std::vector<std::optional<std::size_t>> columns;
  columns.reserve(outputs.size());
  for (const OutputColumn& output : outputs) columns.push_back(table.find(output.name));

  for (std::size_t i = 0; i < table.rows(); ++i) {
    DataRow& row = rows.emplace_back(DataRow{{inputs.row(i).begin(), inputs.row(i).end()}, {}});
    row.where = table.where(i);
    require_fixed_values(row, space);
    for (const auto& column : columns) {
      const double value = column ? table.number(i, *column) : std::nan("");
      row.outputs.push_back(std::isfinite(value) ? value : std::nan(""));
    }
    const double seed = seeds ? parse_number(table.text(i, *seeds)).value_or(0) : 0;
    row.seed = seed > 0 && seed < 0x1p53 ? static_cast<std::uint64_t>(seed) : 0;
    row.ok =
        std::ranges::any_of(required, [&](std::size_t j) { return !std::isnan(row.outputs[j]); });
  }
}

}  // namespace

std::vector<Table> read_tables(const std::filesystem::path& path,
                               const std::vector<std::string>& expected, const Location& named_at) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const std::string pattern = path.filename();
  const bool folder = fs::is_directory(path, ignored);
  if (!folder && (fs::exists(path, ignored) || pattern.find_first_of("*?") == std::string::npos))
    return {Table::read(path, expected, named_at)};

  std::set<fs::path> files;
  for (const auto& entry : fs::directory_iterator(folder ? path : path.parent_path(), ignored)) {
    const std::string name = entry.path().filename();
    // Editors and spreadsheets leave copies and locks beside a file.
    const bool stray = name.starts_with('.') || name.starts_with("~$") || name.ends_with('~');
    if (!stray && entry.is_regular_file(ignored) && entry.file_size(ignored) > 0 &&
        (folder || fnmatch(pattern.c_str(), name.c_str(), 0) == 0))
      files.insert(entry.path());
  }
  std::vector<Table> tables;
  tables.reserve(files.size());
  for (const fs::path& file : files) tables.push_back(Table::read(file, expected, named_at));
  return tables;
}

std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken) {
  static const std::set<std::string> bookkeeping{"",       "unnamed0", "seed",    "stage",
                                                 "status", "point",    "message", "runnumber"};
  std::set<std::optional<std::size_t>> taken_columns;
  for (const std::string& name : taken) taken_columns.insert(table.find(name));
  std::vector<std::string> names;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    if (!taken_columns.contains(column) && !bookkeeping.contains(folded_name(name)) &&
        table.numeric(column)) {
      names.push_back(name);
    }
  }
  return names;
}

std::string own_heading(std::string name, const InputSpace& space,
                        const std::vector<OutputColumn>& outputs) {
  const auto same = [&](const auto& other) { return folded_name(other.name) == folded_name(name); };
  while (std::ranges::any_of(space.all(), same) || std::ranges::any_of(outputs, same))
    name.insert(0, "run_");
  return name;
}

InputRange input_of_data(const std::vector<Table>& tables, const std::string& name,
                         const Setting& entry) {
  InputRange input{name, "", "", std::nan(""), std::nan("")};
  for (const Table& table : tables) {
    const auto column = entry ? table.find(name) : table.require(name);
    for (std::size_t row = 0; column && row < table.rows(); ++row) {
      input.lower = std::fmin(input.lower, table.number(row, *column));
      input.upper = std::fmax(input.upper, table.number(row, *column));
    }
  }
  return input;
}

std::vector<DataRow> read_rows(const std::vector<Table>& tables, const InputSpace& space,
                               const std::vector<OutputColumn>& outputs,
                               const std::vector<std::size_t>& required) {
  std::vector<DataRow> rows;
  for (const Table& table : tables) add_rows(table, space, outputs, required, rows);
  return rows;
}

Stage data_stage(const std::vector<DataRow>& rows) {
  Stage stage{.key = "data", .label = "data", .role = Role::data};
  for (const DataRow& row : rows) {
    if (row.inputs.empty()) {
      throw InputError(row.where,
                       "this row has no inputs, and its seed does not single out a run that "
                       "this study asked for. Add a column for each input.");
    }
    stage.runs.push_back({stage.inputs.rows(), 0, row.ok ? RunStatus::ok : RunStatus::failed, 0,
                          row.ok ? "" : "it has no outputs"});
    stage.inputs.add_row(row.inputs);
    stage.outputs.add_row(row.outputs);
  }
  return stage;
}

}  // namespace winnow
