#include "input/printed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "input/number.hpp"
#include "input/read_data.hpp"
#include "input/table.hpp"
#include "input/text_file.hpp"
#include "input/yaml.hpp"

namespace winnow {
namespace {

using Pairs = std::vector<std::pair<std::string, double>>;
constexpr const char* printed_source = "its output";

void add_pair(Pairs& pairs, std::string_view name, std::string_view written) {
  const std::string text = lower_case(trimmed(written));
  const auto flag = parse_flag(text);
  const auto value = text == "na" || text == "null" || text == "none" ? std::nan("")
                     : flag                                           ? (*flag ? 1.0 : 0.0)
                                                                      : parse_number(text);
  if (value && !trimmed(name).empty()) pairs.emplace_back(trimmed(name), *value);
}

/// A list gives NAME[1], NAME[2] and so on. R's JSON makes a list of a single number too.
void flatten(const Setting& setting, const std::string& name, Pairs& pairs) {
  if (setting.items.empty()) return add_pair(pairs, name, setting ? setting.text : "null");
  if (setting.kind == Setting::list && setting.items.size() == 1)
    return flatten(setting.items[0], name, pairs);
  for (std::size_t i = 0; i < setting.items.size(); ++i) {
    const Setting& item = setting.items[i];
    flatten(item,
            setting.kind == Setting::list ? fmt::format("{}[{}]", name, i + 1)
            : name.empty()                ? item.key
                                          : name + "." + item.key,
            pairs);
  }
}

/// The last object that begins a line. It is read as YAML, which also takes Python's NaN.
Pairs json_pairs(const std::string& text) {
  const std::string lines = "\n" + text;
  std::size_t start = lines.rfind("\n{");
  if (start == std::string::npos && trimmed(text).starts_with('[')) start = text.find('{');
  const std::size_t end = text.rfind('}');
  Pairs pairs;
  try {
    if (end != std::string::npos && start < end) {
      std::string object = text.substr(start, end + 1 - start);
      std::ranges::replace(object, '\t', ' ');
      flatten(parse_yaml(object, printed_source), "", pairs);
    }
  } catch (const InputError&) {
    return {};  // it was chatter
  }
  return pairs;
}

Pairs line_pairs(const std::string& text) {
  Pairs pairs;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("[1] ")) line.erase(0, 4);  // R's print
    std::erase(line, '"');
    const char mark = line.find('=') != std::string::npos ? '=' : ':';
    std::string_view rest = line;
    for (std::size_t at = 0; (at = rest.find(mark)) != std::string_view::npos;) {
      const std::string_view name = rest.substr(0, at);
      rest = trimmed(rest.substr(at + 1));
      // Only another pair may follow a value, so that "y=1,5" is not taken for 1.
      const bool more = rest.find(mark) != std::string_view::npos;
      const std::string_view value =
          rest.substr(0, more ? rest.find_first_of(" \t,;") : rest.size());
      rest.remove_prefix(std::min(rest.find_first_not_of(" \t,;", value.size()), rest.size()));
      add_pair(pairs, name, value);
    }
  }
  return pairs;
}

/// The last that has the name, or failing that one like it.
std::optional<double> value_named(const Pairs& pairs, const std::string& name,
                                  const std::vector<std::string>& wanted) {
  std::optional<double> exact;
  std::optional<double> alike;
  for (const auto& [given, value] : pairs) {
    if (given == name) exact = value;
    if (!exact && folded_name(given) == folded_name(name) && std::ranges::count(wanted, given) == 0)
      alike = value;
  }
  return exact ? exact : alike;
}

Printed table_rows(const std::string& text, std::vector<std::string> names, std::size_t runs) {
  const Table table(text, printed_source, names);
  if (names.empty()) names = other_columns(table, {});
  Printed printed{names, Matrix(table.rows(), names.size())};
  for (std::size_t j = 0; j < names.size(); ++j) {
    const std::size_t column = table.require(names[j]);
    for (std::size_t i = 0; i < table.rows(); ++i) printed.values(i, j) = table.number(i, column);
  }
  if (table.rows() == runs) return printed;
  throw InputError(
      fmt::format("its table has {} rows for {} runs. Write one row per run.", table.rows(), runs));
}

}  // namespace

Printed read_printed(const std::string& bytes, const std::vector<std::string>& names,
                     std::size_t runs) {
  const std::string text = decode_text(bytes, printed_source);
  if (text.find_first_not_of(" \t\n") == std::string::npos)
    throw InputError("it wrote no outputs.");
  if (runs > 1) return table_rows(text, names, runs);

  Pairs pairs = line_pairs(text);
  const Pairs of_json = json_pairs(text);
  if (names.empty() && !of_json.empty()) pairs.clear();
  pairs.insert(pairs.end(), of_json.begin(), of_json.end());
  if (names.size() == 1) add_pair(pairs, names[0], text.substr(0, text.find_last_not_of('\n') + 1));
  std::vector<std::string> given;
  for (const auto& [name, value] : pairs) {
    if (given.size() < 10000 && std::ranges::count(given, name) == 0) given.push_back(name);
  }
  Printed printed{names.empty() ? given : names, {}};
  std::vector<double> row;
  for (const std::string& name : printed.names) {
    const auto value = value_named(pairs, name, printed.names);
    if (!value) break;
    row.push_back(*value);
  }
  if (!row.empty() && row.size() == printed.names.size()) {
    printed.values.add_row(row);
    return printed;
  }
  try {
    return table_rows(text, names, 1);
  } catch (const InputError&) {
    if (given.empty()) throw;
    throw InputError(fmt::format("it gave no number for '{}', only for {}. Print '{}=VALUE'.",
                                 names[row.size()], listed(given), names[row.size()]));
  }
}

}  // namespace winnow
