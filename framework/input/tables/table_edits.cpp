#include "input/tables/table_edits.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <sstream>

#include "core/limits.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

bool is_total_label(std::string_view cell) {
  static const std::set<std::string> words{"total", "totals", "grandtotal",
                                           "sum",   "mean",   "average"};
  return cell.size() < 16 && words.contains(folded_name(cell));
}

/// A label counts only if no other row has it, since "mean" may be a setting.
std::optional<std::size_t> total_label(const Table& table, std::size_t row) {
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string_view label = table.text(row, column);
    if (!is_total_label(label)) continue;
    std::size_t alike = 0;
    for (std::size_t other = 0; other < table.rows(); ++other)
      alike += table.text(other, column) == label ? 1 : 0;
    if (alike == 1) return column;
  }
  return std::nullopt;
}

/// Whether row `last` is the sum of those above. Two columns must agree, over enough rows to rule
/// out a coincidence.
bool sums_those_above(const Table& table, std::size_t last) {
  constexpr std::size_t least_rows = 5;
  std::size_t agreeing = 0;
  for (std::size_t column = 0; column < table.names().size() && last >= least_rows; ++column) {
    const double claimed = parse_number(table.text(last, column)).value_or(0);
    double sum = 0;
    std::size_t terms = 0;
    // A sum that has gone this far past the claim will not come back to it.
    constexpr double hopeless = 1000;
    for (std::size_t row = 0; row < last && std::abs(sum) < hopeless * std::abs(claimed); ++row) {
      const double term = parse_number(table.text(row, column)).value_or(0);
      sum += term;
      terms += term != 0 ? 1 : 0;
    }
    agreeing += terms >= least_rows && std::abs(sum - claimed) < 1e-6 * std::abs(claimed) ? 1 : 0;
  }
  return agreeing >= 2;
}

/// Returns the items of a cell that is a flat list of numbers, and otherwise nothing.
std::optional<std::vector<std::string>> list_items(std::string_view cell) {
  if (!cell.starts_with('[') || !cell.ends_with(']')) return std::nullopt;
  std::string inside(cell.substr(1, cell.size() - 2));
  std::ranges::replace(inside, ',', ' ');
  std::istringstream words(inside);
  std::vector<std::string> items;
  for (std::string word; words >> word; items.push_back(word)) {
    if (!parse_number(word) && !parse_flag(word) && word != "None" && word != "NA")
      return std::nullopt;
  }
  return items;
}

/// The length of a column's longest list; 0 unless every cell that is filled holds one.
std::size_t longest_list(const Table& table, std::size_t column) {
  std::size_t longest = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto items = list_items(table.text(row, column));
    if (!items && !table.missing(row, column)) return 0;
    longest = std::max(longest, items ? items->size() : 0);
  }
  return longest;
}

void require_few_columns(const Table& table, std::size_t columns) {
  if (columns <= limits::columns) return;
  throw InputError(table.heading(),
                   fmt::format("its lists are over the limit of {} values per run. "
                               "Report fewer.",
                               limits::columns));
}

}  // namespace

Table without_totals(Table table, Remarks& remarks) {
  constexpr std::size_t least_rows = 3;
  std::size_t end = table.rows();
  while (end >= least_rows && (total_label(table, end - 1) || sums_those_above(table, end - 1)))
    --end;
  if (end == table.rows()) return table;
  remarks.leave({"a row of totals", brief_place(table.where(end)),
                 end + 1 == table.rows()
                     ? "this row sums up those above it, and is left out."
                     : "the rows from here on sum up those above, and are left out.",
                 true});
  std::vector<std::size_t> kept(end);
  std::iota(kept.begin(), kept.end(), 0);
  return table.select(kept);
}

Table with_list_cells(Table table, const WantedColumns& wanted) {
  std::set<std::optional<std::size_t>> outputs;
  for (const std::string& name : wanted.output_bases()) outputs.insert(table.find(name));
  std::vector<std::size_t> lengths;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const bool asked = wanted.outputs.empty() || outputs.contains(column);
    const std::size_t length = lengths.emplace_back(asked ? longest_list(table, column) : 0);
    require_few_columns(table, names.size() + length);
    if (length == 0) names.push_back(table.names()[column]);
    for (std::size_t item = 1; item <= length; ++item)
      names.push_back(fmt::format("{}[{}]", table.names()[column], item));
  }
  if (names == table.names()) return table;
  Table wide = table.with_columns(std::move(names));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t column = 0; column < lengths.size(); ++column) {
      if (lengths[column] == 0) {
        wide.add_cell(table.text(row, column));
        continue;
      }
      auto items = list_items(table.text(row, column)).value_or(std::vector<std::string>());
      items.resize(lengths[column]);
      for (const std::string& item : items) wide.add_cell(item);
    }
    wide.end_row(table.where(row).line);
  }
  return wide;
}

Table with_reporters_as_columns(Table table, const WantedColumns& wanted) {
  const std::vector<std::string>& headings = table.names();
  const auto first_item =
      static_cast<std::size_t>(std::ranges::find(headings, "[0]") - headings.begin());
  const auto names_an_item = [](const std::string& name) {
    return name.starts_with('[') && name != "[step]";
  };
  if (headings[0] != "[reporter]" || first_item == headings.size() || first_item < 2 ||
      std::ranges::any_of(wanted.outputs, names_an_item))
    return table;

  table.mark_used(0);
  for (std::size_t column = first_item; column < headings.size(); ++column) table.mark_used(column);
  // Each run keeps each reporter's last list.
  std::map<double, std::map<std::string_view, std::size_t>> runs;
  std::set<std::string_view> reporters;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    reporters.insert(table.text(row, 0));
    runs[std::fmax(table.number(row, 1), 0)][table.text(row, 0)] = row;
  }
  require_few_columns(table, reporters.size() * headings.size());
  std::vector<std::string> names(headings.begin() + 1,
                                 headings.begin() + static_cast<std::ptrdiff_t>(first_item));
  for (const std::string_view reporter : reporters) {
    for (const std::string& item : std::span(headings).subspan(first_item))
      names.push_back(std::string(reporter) + item);
  }
  Table wide = table.with_columns(std::move(names));
  for (const auto& [number, rows] : runs) {
    const std::size_t any = rows.begin()->second;
    for (std::size_t column = 1; column < first_item; ++column)
      wide.add_cell(table.text(any, column));
    for (const std::string_view reporter : reporters) {
      const auto row = rows.find(reporter);
      for (std::size_t column = first_item; column < headings.size(); ++column)
        wide.add_cell(row != rows.end() ? table.text(row->second, column) : "");
    }
    wide.end_row(table.where(any).line);
  }
  return wide;
}

}  // namespace winnow
