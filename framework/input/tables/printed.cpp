#include "input/tables/printed.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <sstream>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "core/errors.hpp"
#include "core/json.hpp"
#include "core/limits.hpp"
#include "input/tables/table_edits.hpp"
#include "input/text/number.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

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

/// The times in a list under 'time', 'date' or the like; none if there is no such list.
std::vector<std::string> listed_times(const Setting& object) {
  for (const Setting& item : object.items) {
    const std::string key = folded_name(item.key);
    if (object.kind != Setting::map || item.kind != Setting::list || item.items.size() < 2 ||
        (key != "time" && key != "date" && !counts_steps(key)))
      continue;
    std::vector<std::string> times;
    double before = -HUGE_VAL;
    for (const Setting& cell : item.items) {
      const auto time = SeriesTime::parse(cell.text);
      if (!time || time->value <= std::exchange(before, time->value)) return {};
      times.push_back(time->text());
    }
    return times;
  }
  return {};
}

/// Adds every number in the setting to `pairs`. A list gives NAME[1], NAME[2] and so on; with
/// `timed`, it is indexed by a list of times beside it, if there is one. A list of one item counts
/// as that item, since R's JSON writes single numbers that way.
void flatten(const Setting& setting, const std::string& name, bool timed,
             const std::vector<std::string>& times, Pairs& pairs) {
  if (setting.items.empty()) return add_pair(pairs, name, setting ? setting.text : "null");
  if (setting.kind == Setting::list && setting.items.size() == 1)
    return flatten(setting.items[0], name, timed, {}, pairs);
  const std::vector<std::string> own_times =
      timed ? listed_times(setting) : std::vector<std::string>();
  for (std::size_t i = 0; i < setting.items.size(); ++i) {
    const Setting& item = setting.items[i];
    const std::string index =
        times.size() == setting.items.size() ? times[i] : std::to_string(i + 1);
    flatten(item,
            setting.kind == Setting::list ? fmt::format("{}[{}]", name, index)
            : name.empty()                ? item.key
                                          : name + "." + item.key,
            timed, own_times, pairs);
  }
}

Setting as_setting(const Json& json, std::size_t depth = 0) {
  constexpr std::size_t deepest = 32;
  if (json.is_null() || depth > deepest) return {};
  if (json.is_string()) return Setting::of(json.get<std::string>());
  if (json.is_primitive())
    return Setting::of(json.is_number() ? number_text(json.get<double>()) : json.dump());
  Setting setting{json.is_object() ? Setting::map : Setting::list};
  for (auto item = json.begin(); item != json.end(); ++item) {
    setting.items.push_back(as_setting(*item, depth + 1));
    if (json.is_object()) setting.items.back().key = item.key();
  }
  return setting;
}

void require_few_values(std::size_t count) {
  if (count <= limits::columns) return;
  throw InputError(fmt::format(
      "it gave about {} values for one run, which is over the limit of {}. Report fewer times.",
      count, limits::columns));
}

/// Parses the last object that begins a line. YAML is the slower fallback, and also accepts
/// Python's NaN and quotes.
Setting last_object(const std::string& text) {
  std::size_t start = ("\n" + text).rfind("\n{");
  if (start == std::string::npos && trimmed(text).starts_with('[')) start = text.find('{');
  const std::size_t end = text.rfind('}');
  if (end == std::string::npos || start >= end) return {};
  std::string object = text.substr(start, end + 1 - start);
  // Ordered JSON searches for each key linearly, so an object with many keys goes to YAML instead.
  constexpr std::ptrdiff_t most_quick_keys = 1000;
  if (std::ranges::count(object, ':') <= most_quick_keys) {
    if (const Json json = Json::parse(object, nullptr, false); json.is_object())
      return as_setting(json);
  }
  std::ranges::replace(object, '\t', ' ');
  try {
    return parse_yaml(object, printed_source);
  } catch (const InputError&) {
    require_few_values(std::ranges::count(object, ','));
    return {};  // the braces were ordinary printed text
  }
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

/// Returns a key that is equal for names that differ only in case, punctuation or a time's
/// spelling.
std::string loose_name(const std::string& name) {
  const auto timed = TimedName::parse(name);
  return timed ? TimedName{folded_name(timed->series), timed->time}.text() : folded_name(name);
}

/// Matches the wanted names to those that a program gave. If a name is repeated, the last counts.
class NameChoice {
 public:
  NameChoice(const std::vector<std::string>& given, const std::vector<std::string>& wanted,
             bool whole)
      : names(wanted) {
    std::unordered_map<std::string, std::size_t> exact;
    std::unordered_map<std::string, std::size_t> loose;
    const std::unordered_set<std::string> asked(wanted.begin(), wanted.end());
    for (std::size_t k = 0; k < given.size(); ++k) {
      if (exact.insert_or_assign(given[k], k).second && wanted.empty()) names.push_back(given[k]);
      if (asked.contains(given[k])) continue;
      loose[loose_name(given[k])] = k;
    }
    std::unordered_map<std::string, std::string> spellings;
    for (const std::string& name : names) {
      std::optional<std::size_t>& place = places.emplace_back();
      spellings.emplace(folded_name(series_or_name(name)), series_or_name(name));
      if (const auto found = exact.find(name); found != exact.end()) {
        place = found->second;
      } else {
        // R turns cases[1] into cases.1.
        for (const std::string& key : {folded_name(name), loose_name(name)}) {
          if (loose.contains(key)) place = loose[key];
        }
      }
    }
    const std::size_t named = names.size();
    std::unordered_set<std::string> series;
    for (std::size_t k = 0; k < given.size() && whole && !wanted.empty(); ++k) {
      const auto timed = TimedName::parse(given[k]);
      const auto spelling = timed ? spellings.find(folded_name(timed->series)) : spellings.end();
      if (spelling == spellings.end() || exact[given[k]] != k) continue;
      series.insert(spelling->second);
      names.push_back(TimedName{spelling->second, timed->time}.text());
      places.emplace_back(k);
    }
    for (std::size_t j = 0; j < named && !lacking; ++j) {
      if (!places[j] && !series.contains(series_or_name(names[j]))) lacking = names[j];
    }
  }

  template <class Value>
  Printed printed(std::size_t runs, const Value& value) const {
    Printed result{names, Matrix(runs, names.size(), std::nan(""))};
    for (std::size_t j = 0; j < names.size(); ++j) {
      for (std::size_t i = 0; i < runs && places[j]; ++i)
        result.values(i, j) = value(i, places[j].value());
    }
    return result;
  }

  std::vector<std::string> names;
  std::vector<std::optional<std::size_t>> places;
  std::optional<std::string> lacking;
};

Printed table_rows(const std::string& text, const std::vector<std::string>& names, std::size_t runs,
                   bool whole) {
  Table table(text, printed_source, names);
  const WantedColumns wanted{{}, names};
  if (Remarks ignored; table.rows() != runs)
    table = group_steps(std::move(table), wanted, ignored, runs == 1).table;
  const bool one_step = whole && !std::ranges::all_of(names, [&](const std::string& name) {
                          return table.find(name).has_value();
                        });
  table = with_list_cells(std::move(table), wanted);
  std::vector<std::string> headings = table.names();
  std::vector<std::size_t> columns(headings.size());
  std::iota(columns.begin(), columns.end(), 0);
  // A run that ends at its first step still gives a series, of one time.
  if (const auto times = time_columns(table); one_step && !times.empty() && table.rows() == 1) {
    const std::string suffix = "[" + read_times(table, times[0])[0].text() + "]";
    for (std::size_t column = 0; column < table.names().size(); ++column) {
      if (table.find(table.names()[column] + suffix)) continue;
      headings.push_back(table.names()[column] + suffix);
      columns.push_back(column);
    }
  }
  const NameChoice choice(headings, names.empty() ? other_columns(table, {}) : names,
                          whole && !names.empty());
  if (choice.lacking) table.require(*choice.lacking);
  for (const std::string& name : names) table.find(name);  // refuses two columns of one name
  if (table.rows() == runs)
    return choice.printed(
        runs, [&](std::size_t row, std::size_t k) { return table.number(row, columns[k]); });
  throw InputError(
      fmt::format("its table has {} rows for {} runs. Write one row per run, or add the columns "
                  "'run' and 'time'.",
                  table.rows(), runs));
}

Printed read_any_form(const std::string& bytes, const std::vector<std::string>& names,
                      std::size_t runs, bool whole) {
  const std::string text = decode_text(bytes, printed_source);
  if (text.find_first_not_of(" \t\n") == std::string::npos)
    throw InputError("it wrote no outputs.");
  if (runs > 1) return table_rows(text, names, runs, whole);

  Pairs of_json;
  const Setting object = last_object(text);
  if (object) flatten(object, "", whole, {}, of_json);
  // The object's own line is not read twice.
  const bool only_json =
      !of_json.empty() && (names.empty() || trimmed(text).find('\n') == std::string_view::npos);
  Pairs pairs = only_json ? Pairs() : line_pairs(text);
  pairs.insert(pairs.end(), of_json.begin(), of_json.end());
  if (names.size() == 1) add_pair(pairs, names[0], text.substr(0, text.find_last_not_of('\n') + 1));

  std::vector<std::string> given(pairs.size());
  std::ranges::transform(pairs, given.begin(), &Pairs::value_type::first);
  const NameChoice choice(given, names, whole);
  require_few_values(choice.names.size() - (whole ? names.size() : 0));
  if (!choice.names.empty() && !choice.lacking)
    return choice.printed(1, [&](std::size_t /*row*/, std::size_t k) { return pairs[k].second; });
  try {
    return table_rows(text, names, 1, whole);
  } catch (const InputError&) {
    if (given.empty() || !choice.lacking) throw;
    throw InputError(fmt::format("it gave no number for '{0}', only for {1}. Print '{0}=VALUE'.",
                                 *choice.lacking, listed(NameChoice(given, {}, false).names)));
  }
}

}  // namespace

Printed read_printed(const std::string& bytes, const std::vector<std::string>& names,
                     std::size_t runs) {
  return read_any_form(bytes, names, runs, false);
}

Printed read_printed_series(const std::string& bytes, const std::vector<std::string>& names,
                            std::size_t runs) {
  return read_any_form(bytes, names, runs, true);
}

}  // namespace winnow
