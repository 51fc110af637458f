#include "input/experiment/read_data.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <winnow/random.hpp>

#include "input/experiment/read_inputs.hpp"
#include "input/text/number.hpp"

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

std::vector<std::optional<std::size_t>> output_columns(const Table& table,
                                                       const RowLayout& layout) {
  std::vector<std::optional<std::size_t>> columns;
  std::set<std::string> series;
  for (const OutputColumn& output : layout.outputs) {
    std::optional<std::size_t>& column = columns.emplace_back();
    if (output.unnamed) continue;
    column = table.find(output.name);
    if (output.series.empty()) continue;
    if (const auto other = layout.calendar.other_form({output.time, output.dated});
        other && !column)
      column = table.find(TimedName{output.series, *other}.text());
    if (column) series.insert(output.series);
  }
  for (const std::size_t j : layout.required) {
    const OutputColumn& output = layout.outputs[j];
    // A plain column may stand in for a series, since a run that ended at its first step has no
    // other.
    if (!columns[j] && !series.contains(output.series) &&
        (output.series.empty() || !table.find(output.series)))
      table.require(output.name);
  }
  return columns;
}

void add_rows(const Table& table, const RowLayout& layout, std::vector<DataRow>& rows) {
  const InputSpace& space = layout.space;
  auto seeds = table.find(own_heading("seed", space, layout.outputs));
  if (!seeds) seeds = table.find(own_heading("random-seed", space, layout.outputs));
  const bool by_seed = seeds && std::ranges::none_of(space.varied(), [&](const InputRange& input) {
                         return table.find(input.name).has_value();
                       });
  const Matrix inputs = by_seed ? Matrix(table.rows(), 0) : read_points(table, space, std::nan(""));
  const std::vector<std::optional<std::size_t>> columns = output_columns(table, layout);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    DataRow& row = rows.emplace_back(DataRow{{inputs.row(i).begin(), inputs.row(i).end()}, {}});
    row.where = table.where(i);
    require_fixed_values(row, space);
    row.outputs.reserve(columns.size());
    for (const auto& column : columns)
      row.outputs.push_back(column ? layout.missing.number(table, i, *column) : std::nan(""));
    const double seed = seeds ? parse_number(table.word(i, *seeds)).value_or(0) : 0;
    row.seed = seed > 0 && seed < 0x1p53 ? static_cast<std::uint64_t>(seed) : 0;
    // A run that stopped before all of the requested times still counts as a success.
    row.ok = std::ranges::any_of(layout.required,
                                 [&](std::size_t j) { return !std::isnan(row.outputs[j]); });
    for (std::size_t j = 0; j < columns.size() && !row.ok; ++j)
      row.ok = !layout.outputs[j].series.empty() && !std::isnan(row.outputs[j]);
  }
}

std::uint64_t hash_of(std::span<const double> values) {
  std::uint64_t hash = 0;
  for (const double value : values)
    hash = std::isnan(value) ? hash : mix(hash, std::bit_cast<std::uint64_t>(value));
  return hash;
}

void require_one_spelling(const std::set<std::string>& words, const std::string& name,
                          const std::vector<RunSheet>& sheets) {
  std::map<std::string, std::string> spellings;
  for (const std::string& word : words) {
    const auto [first, fresh] = spellings.try_emplace(lower_case(word), word);
    if (fresh) continue;
    throw InputError({sheets[0].table.source()},
                     fmt::format("the input '{}' has both '{}' and '{}'. Use one spelling, or if "
                                 "they differ, list its choices under 'values'.",
                                 name, first->second, word));
  }
}

/// Whether a value looks like a missing-value code, such as -1, -9, -99 or 999.
bool looks_like_a_code(double value) {
  const std::string digits = number_text(std::abs(value));
  return value == -1 ||
         (digits.find_first_not_of('9') == std::string::npos && (value < 0 || digits.size() >= 3));
}

/// With no seeds, copies show only as rows that are the same in every number.
void remark_on_equal_rows(const std::vector<DataRow>& rows, Remarks& remarks) {
  std::set<std::uint64_t> points;
  std::set<std::uint64_t> wholes;
  for (const DataRow& row : rows) {
    if (!row.ok || row.seed != 0 || row.inputs.empty()) return;
    points.insert(hash_of(row.inputs));
    wholes.insert(mix(hash_of(row.inputs), hash_of(row.outputs)));
  }
  if (wholes.size() > points.size() || 3 * wholes.size() > 2 * rows.size() || rows.empty()) return;
  remarks.add("copies", {rows[0].where.source},
              fmt::format("its {} rows are {} different ones, each given again with the same "
                          "outputs. If the model has noise, "
                          "these are copies, which hide it: give each replicate its own seed.",
                          rows.size(), wholes.size()));
}

}  // namespace

std::string own_heading(std::string name, const InputSpace& space,
                        const std::vector<OutputColumn>& outputs) {
  const auto same = [&](const auto& other) { return folded_name(other.name) == folded_name(name); };
  while (std::ranges::any_of(space.all(), same) || std::ranges::any_of(outputs, same))
    name.insert(0, "run_");
  return name;
}

InputRange input_of_data(const std::vector<RunSheet>& sheets, const std::string& name,
                         const Setting& entry) {
  InputRange input{name, "", "", std::nan(""), std::nan("")};
  std::set<std::string> words;
  for (const RunSheet& sheet : sheets) {
    const Table& table = sheet.table;
    const auto column = entry ? table.find(name) : table.require(name);
    const bool text = column && !table.numeric(*column);
    for (std::size_t row = 0; column && row < table.rows(); ++row) {
      if (text) {
        if (!table.missing(row, *column)) words.emplace(table.text(row, *column));
        continue;
      }
      if (entry["values"]) continue;
      if (std::isinf(table.number(row, *column)))
        continue;  // refused with its line, once rows are read
      input.lower = std::fmin(input.lower, table.number(row, *column));
      input.upper = std::fmax(input.upper, table.number(row, *column));
    }
  }
  if (!entry["values"]) require_one_spelling(words, name, sheets);
  if (!words.empty() && entry.kind != Setting::list && !entry["range"])
    set_labels(input, {words.begin(), words.end()});
  return input;
}

std::vector<DataRow> read_rows(const std::vector<RunSheet>& sheets, const RowLayout& layout) {
  std::vector<DataRow> rows;
  for (const RunSheet& sheet : sheets) add_rows(sheet.table, layout, rows);
  return rows;
}

void remark_on_codes(const std::vector<DataRow>& rows, const RowLayout& layout, Remarks& remarks) {
  std::set<std::string> quantities;
  for (const OutputColumn& output : layout.outputs) quantities.insert(output.series_or_name());
  std::map<double, std::vector<const DataRow*>> alike;
  for (const DataRow& row : rows) {
    const auto first =
        std::ranges::find_if_not(row.outputs, [](double y) { return std::isnan(y); });
    const auto same = [&](double y) { return std::isnan(y) || y == *first; };
    // Zeros and ones in every output are what an extinction or a fixation gives.
    if (first != row.outputs.end() && *first != 0 && *first != 1 &&
        std::ranges::all_of(row.outputs, same))
      alike[*first].push_back(&row);
  }
  for (const auto& [code, coded] : alike) {
    // A value is suspect if it lies further from the other values than their whole span, or is the
    // only negative one. With several quantities, it is enough that it fills several rows.
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (std::size_t i = 0; i < rows.size() && looks_like_a_code(code); ++i) {
      for (const double y : rows[i].outputs) {
        if (y != code && !std::isnan(y))
          std::tie(least, most) = std::pair(std::min(least, y), std::max(most, y));
      }
    }
    const bool apart =
        least <= most &&
        ((code < 0 && least >= 0) || std::abs(code - std::clamp(code, least, most)) > most - least);
    const bool repeated = quantities.size() > 1 && coded.size() > 1 && coded.size() < rows.size() &&
                          alike.size() <= 2;
    if (!apart && !repeated) continue;
    remarks.add("code", coded[0]->where,
                fmt::format("{0} row{1} {2} in every output, and {3} taken as results. If that "
                            "marks a failed run, write data: {{files: [...], missing: [{2}]}}.",
                            coded.size(), coded.size() == 1 ? " holds" : "s hold", code,
                            coded.size() == 1 ? "those are" : "are"));
  }
}

void remark_on_copies(const std::vector<DataRow>& rows, Remarks& remarks) {
  std::set<std::uint64_t> seen;
  std::vector<const DataRow*> copies;
  for (const DataRow& row : rows) {
    if (row.ok && row.seed != 0 && !row.inputs.empty() &&
        !seen.insert(mix(hash_of(row.inputs), row.seed)).second)
      copies.push_back(&row);
  }
  if (copies.empty()) return remark_on_equal_rows(rows, remarks);
  remarks.add("copies", copies[0]->where,
              fmt::format("{} of the rows repeat the inputs and the seed of an earlier one. Such "
                          "runs are copies, and hide the model's noise. Give each its own seed.",
                          copies.size()));
}

Stage data_stage(const std::vector<DataRow>& rows, const InputSpace& space) {
  Stage stage{.key = "data", .label = "data", .role = Role::data};
  for (const DataRow& row : rows) {
    if (row.inputs.empty()) {
      throw InputError(row.where,
                       "this row has no inputs, and its seed does not single out a run that "
                       "this study asked for. Add a column for each input.");
    }
    stage.runs.push_back({stage.inputs.rows(), 0, row.ok ? RunStatus::ok : RunStatus::failed, 0,
                          row.ok ? "" : "it has no outputs"});
    // The model never sees an input that is NaN here, so any value will do. Replicates get the same
    // one.
    std::vector<double> inputs = row.inputs;
    Random random(hash_of(inputs));
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      if (std::isnan(inputs[k])) inputs[k] = space.all()[k].from_unit(random.uniform());
    }
    stage.inputs.add_row(inputs);
    stage.outputs.add_row(row.outputs);
  }
  return stage;
}

}  // namespace winnow
