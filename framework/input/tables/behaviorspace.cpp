#include "input/tables/behaviorspace.hpp"

#include <algorithm>
#include <span>
#include <vector>

#include "core/errors.hpp"
#include "input/text/csv.hpp"

namespace winnow {
namespace {

using SheetLine = std::vector<std::string>;

void add_quoted(std::string& text, std::span<const std::string> cells) {
  for (const std::string& cell : cells) {
    text += '"';
    for (const char letter : cell) text.append(letter == '"' ? 2 : 1, letter);
    text += "\",";
  }
}

/// Unquotes a file in which each line was saved as one quoted cell, keeping the line numbers.
std::string unwrapped(const std::string& text) {
  std::string plain;
  CsvReader reader(text, '\n');
  int line = 1;
  for (SheetLine cells; reader.next(cells); plain += cells[0]) {
    for (; line < reader.line(); ++line) plain += '\n';
  }
  return plain;
}

/// Runs lie side by side, each with a column per reporter. Above them is a line for each input,
/// with its value in the run's first column.
std::string spreadsheet_as_table(CsvReader reader, const SheetLine& runs,
                                 const std::string& source) {
  const auto refuse = [&] {
    return InputError({source, reader.line()},
                      "this BehaviorSpace spreadsheet has no results that can be read. Run the "
                      "experiment with 'Table output', and name that file.");
  };
  std::vector<SheetLine> inputs{runs};
  SheetLine heading;
  while (true) {
    if (!reader.next(heading) || heading.size() > runs.size() + 1) throw refuse();
    heading.resize(runs.size());
    if (heading[0] == "[all run data]" || heading[0] == "[final value]" ||
        heading[0] == "[initial & final values]")
      break;
    if (!heading[0].starts_with('[')) inputs.push_back(heading);
  }
  const auto width = static_cast<std::size_t>(std::count(runs.begin() + 1, runs.end(), runs[1]));
  // Before NetLogo 6.4 the steps were not written.
  const bool counts_steps = heading[0] == "[all run data]" && heading[1] != "[step]";

  std::string table;
  const auto add_line = [&](std::size_t column, const std::string& step,
                            std::span<const std::string> values) {
    for (const SheetLine& input : inputs) add_quoted(table, {&input[column], 1});
    if (counts_steps) add_quoted(table, {&step, 1});
    add_quoted(table, values);
    table.back() = '\n';
  };
  add_line(0, "[step]", std::span(heading).subspan(1, width));
  SheetLine line;
  for (int step = 0; reader.next(line); ++step) {
    if (line.size() > runs.size() + 1) throw refuse();
    line.resize(runs.size());
    for (std::size_t first = 1; first + width <= runs.size(); first += width) {
      const auto values = std::span<const std::string>(line).subspan(first, width);
      if (!std::ranges::all_of(values, &std::string::empty))
        add_line(first, std::to_string(step), values);
    }
  }
  return table;
}

}  // namespace

std::optional<std::string> behaviorspace_as_table(const std::string& text,
                                                  const std::string& source) {
  const std::string first = text.substr(0, std::min<std::size_t>(text.find('\n'), 200));
  if (first.find("BehaviorSpace results") > 1) return std::nullopt;
  if (first.find("Stats version") != std::string::npos) {
    throw InputError({source, 1},
                     "this is BehaviorSpace's 'Stats output', which has averages and no runs. Name "
                     "the file of its 'Table output'.");
  }
  constexpr int most_preamble_lines = 20;
  CsvReader reader(text, ',');
  SheetLine cells;
  while (reader.line() < most_preamble_lines && reader.next(cells)) {
    if (cells[0].starts_with("[run number],") || cells[0].starts_with("[reporter],")) {
      std::string plain = unwrapped(text);
      if (plain.size() >= text.size()) break;
      return behaviorspace_as_table(plain, source).value_or(plain);
    }
    if (cells[0] != "[run number]") continue;
    if (cells.size() < 2 || cells[1] != "1") break;
    while (cells.back().empty()) cells.pop_back();
    return spreadsheet_as_table(reader, cells, source);
  }
  return std::nullopt;
}

}  // namespace winnow
