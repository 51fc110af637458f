#include "input/tables/printed.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include <sstream>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "core/errors.hpp"
#include "input/tables/column_roles.hpp"
#include "input/tables/printed_json.hpp"
#include "input/tables/printed_object.hpp"
#include "input/tables/printed_table.hpp"
#include "input/tables/table.hpp"
#include "input/text/series_time.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

using GivenOutputs = std::vector<GivenOutput>;

/// A name and what follows it, on a line that a program printed.
struct LinePair {
  std::string name, value;
  char mark;
};

std::vector<LinePair> line_pairs(const std::string& text) {
  std::vector<LinePair> pairs;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("[1] ")) line.erase(0, 4);  // R's print
    std::erase(line, '"');
    const char mark = line.find('=') != std::string::npos ? '=' : ':';
    std::string_view rest = line;
    for (std::size_t at = 0; (at = rest.find(mark)) != std::string_view::npos;) {
      const std::string_view name = trimmed(rest.substr(0, at));
      rest = trimmed(rest.substr(at + 1));
      // Only another pair may follow a value, so that "y=1,5" is not taken for 1.
      const bool more = rest.find(mark) != std::string_view::npos;
      const std::string_view value =
          rest.substr(0, more ? rest.find_first_of(" \t,;") : rest.size());
      rest.remove_prefix(std::min(rest.find_first_not_of(" \t,;", value.size()), rest.size()));
      if (!name.empty()) pairs.push_back({std::string(name), std::string(value), mark});
    }
  }
  return pairs;
}

/// Whether this could name an output, and is not the start of a sentence in a log.
bool looks_like_a_name(const std::string& name) {
  constexpr std::ptrdiff_t most_blanks = 2;  // as in "count red sheep"
  return name.find_first_of("{}:,;|\t") == std::string::npos &&
         std::ranges::count(name, ' ') <= most_blanks;
}

/// Returns the outputs of name=value lines. Any line may give a wanted one. Logs are full of
/// colons, so "name: value" gives others only if a wanted one is written in that way too.
GivenOutputs line_outputs(const std::string& text, const std::vector<std::string>& wanted) {
  const std::vector<LinePair> pairs = line_pairs(text);
  std::unordered_set<std::string> wanted_series;
  if (std::ranges::count(pairs, ':', &LinePair::mark) > 0) {
    for (const std::string& name : wanted) wanted_series.insert(folded_name(series_or_name(name)));
  }
  const bool by_colons = std::ranges::any_of(pairs, [&](const LinePair& pair) {
    return pair.mark == ':' && wanted_series.contains(folded_name(series_or_name(pair.name))) &&
           printed_number(pair.value);
  });
  GivenOutputs outputs;
  std::unordered_map<std::string, std::size_t> places;
  for (const auto& [name, written, mark] : pairs) {
    const std::optional<double> value = printed_number(written);
    const bool named = looks_like_a_name(name) && (mark == '=' || by_colons);
    const bool one_word = mark == '=' && (name + written).find(' ') == std::string::npos;
    if (!value && !(named && one_word)) continue;
    const auto [place, fresh] = places.try_emplace(series_or_name(name), outputs.size());
    if (fresh) outputs.push_back({place->first, {}, {}, GivenOutput::on_request});
    GivenOutput& output = outputs[place->second];
    if (value) output.add(name, *value);
    if (named || wanted.empty())
      output.standing = output.names.empty() ? GivenOutput::not_numbers : GivenOutput::sound;
  }
  return outputs;
}

/// The outputs of one run's lines and JSON, and the choice of the wanted ones among them.
class NamedValues {
 public:
  NamedValues(GivenOutputs outputs, const std::vector<std::string>& wanted, bool whole)
      : outputs_(std::move(outputs)), wanted_(wanted), whole_(whole), choice_(choose()) {}

  bool complete() const { return !choice_.names.empty() && choice_.lacking.empty(); }

  /// Looks for the lacking names at the ends of longer ones, then by their paths in the JSON, and
  /// last as single numbers.
  void look_further(const Setting& tree) {
    add_short_names();
    choice_ = choose();
    if (complete()) return;
    // A list's place must not pass for its time, so only paths through a map's keys are tried.
    std::unordered_set<std::string> lacking;
    for (const std::string& name : choice_.lacking) lacking.insert(folded_name(name));
    for (GivenOutput& output : json_outputs_by_path(tree)) {
      if (!output.name.ends_with(']') && lacking.contains(folded_name(output.name)))
        outputs_.push_back(std::move(output));
    }
    choice_ = choose();
    add_single_steps(tree);
    add_labels_by_place();
    choice_ = choose();
  }

  /// Throws the reason why they are not complete, if they hold any number.
  void explain_lack() const {
    if (names_.empty() || choice_.lacking.empty()) return;
    throw InputError(fmt::format("it gave no number for '{0}', only for {1}. Print '{0}=VALUE'.",
                                 choice_.lacking[0], listed(NameChoice(names_, {}, false).names)));
  }

  Printed printed() const {
    require_few_values(choice_.names.size() - (whole_ ? wanted_.size() : 0));
    PrintedColumns result(1);
    result.add_chosen(choice_, [&](std::size_t /*run*/, std::size_t k) { return values_[k]; });
    std::vector<bool> chosen(outputs_.size());
    std::unordered_set<std::string> taken(choice_.names.begin(), choice_.names.end());
    for (const std::optional<std::size_t>& place : choice_.places) {
      if (!place) continue;
      chosen[owners_[*place]] = true;
      taken.insert(names_[*place]);
    }
    for (std::size_t j = 0; j < outputs_.size(); ++j) {
      if (!chosen[j] || outputs_[j].doubt.empty()) continue;
      if (outputs_[j].standing == GivenOutput::mistimed) throw InputError(outputs_[j].doubt);
      if (whole_) result.add_doubt(outputs_[j]);
    }
    if (whole_) add_rest(result, taken, chosen);
    return result.printed();
  }

  /// Adds what stands beside a table, which has given the outputs in `result`.
  void add_beside(PrintedColumns& result) const {
    if (names_.empty() || wanted_.empty() || !whole_) return;
    std::unordered_set<std::string> series;
    for (const std::string& name : result.printed().names) series.insert(series_or_name(name));
    std::unordered_set<std::string> taken;
    for (const std::string& name : names_) {
      if (series.contains(series_or_name(name))) taken.insert(name);
    }
    for (const std::optional<std::size_t>& place : choice_.places) {
      if (place) taken.insert(names_[*place]);
    }
    add_rest(result, taken, std::vector<bool>(outputs_.size()));
  }

 private:
  NameChoice choose() {
    names_.clear();
    values_.clear();
    owners_.clear();
    for (std::size_t j = 0; j < outputs_.size(); ++j) {
      const GivenOutput& output = outputs_[j];
      if (wanted_.empty() && output.standing == GivenOutput::on_request) continue;
      names_.insert(names_.end(), output.names.begin(), output.names.end());
      values_.insert(values_.end(), output.values.begin(), output.values.end());
      owners_.resize(names_.size(), j);
    }
    return {names_, wanted_, whole_};
  }

  /// Lets a lacking `ill` mean `trace.ill`, if only one output ends in that way.
  void add_short_names() {
    std::unordered_map<std::string, std::vector<std::size_t>> ending_in;
    for (std::size_t j = 0; j < outputs_.size(); ++j) {
      const std::string& name = outputs_[j].name;
      for (std::size_t dot = 0; (dot = name.find('.', dot + 1)) != std::string::npos;)
        ending_in[folded_name(name.substr(dot + 1))].push_back(j);
    }
    std::unordered_set<std::string> tried;
    for (const std::string& name : choice_.lacking) {
      const std::string series = series_or_name(name);
      if (!tried.insert(series).second) continue;
      std::vector<std::size_t> found = ending_in[folded_name(series)];
      const auto spelled_otherwise = [&](std::size_t j) {
        return !outputs_[j].name.ends_with("." + series);
      };
      if (!std::ranges::all_of(found, spelled_otherwise)) std::erase_if(found, spelled_otherwise);
      if (found.size() != 1) continue;
      GivenOutput renamed = outputs_[found[0]];
      for (std::string& each : renamed.names) each.replace(0, renamed.name.size(), series);
      renamed.name = series;
      if (outputs_[found[0]].standing != GivenOutput::mistimed)
        outputs_[found[0]].standing = GivenOutput::on_request;
      outputs_.push_back(std::move(renamed));
    }
  }

  /// R cannot tell a number from a series that ended at its first step. So a number stands in for a
  /// lacking series, at the time beside it or else at 1.
  void add_single_steps(const Setting& tree) {
    SeriesTime time{1};
    for (const Setting& item : tree.items) {
      if (time_heading_rank(item.key)) time = SeriesTime::parse(item.text).value_or(time);
    }
    std::unordered_set<std::string> lacking;
    for (const std::string& name : choice_.lacking) lacking.insert(series_or_name(name));
    for (GivenOutput& output : outputs_) {
      if (lacking.contains(output.name) && output.names == std::vector{output.name})
        output.names[0] = TimedName{output.name, time}.text();
    }
  }

  /// Lets a lacking `cost[2]` mean the second of `cost.usual` and `cost.new`. The packages once
  /// sent such values without their labels, and experiments that name them by place must still
  /// work.
  void add_labels_by_place() {
    std::set<std::string> lacking;
    for (const std::string& name : choice_.lacking) lacking.insert(series_or_name(name));
    for (const std::string& series : lacking) {
      GivenOutput by_place{series};
      for (const GivenOutput& output : outputs_) {
        if (output.name.starts_with(series + ".") && output.names == std::vector{output.name})
          by_place.add(fmt::format("{}[{}]", series, by_place.names.size() + 1), output.values[0]);
      }
      if (by_place.names.empty()) continue;
      by_place.doubt = fmt::format(
          "The values of '{0}' have labels, and are taken as '{0}[1]', '{0}[2]' and so on in their "
          "order. Name them by their labels, as in '{0}.LABEL', or give them times.",
          series);
      outputs_.push_back(std::move(by_place));
    }
  }

  void add_rest(PrintedColumns& result, const std::unordered_set<std::string>& taken,
                const std::vector<bool>& chosen) const {
    std::unordered_map<std::string_view, std::size_t> last;
    for (std::size_t k = 0; k < names_.size(); ++k) last[names_[k]] = k;
    for (std::size_t j = 0, k = 0; j < outputs_.size(); ++j) {
      const GivenOutput& output = outputs_[j];
      GivenOutput rest{output.name, {}, {}, output.standing, output.doubt};
      for (; k < names_.size() && owners_[k] == j; ++k) {
        if (last[names_[k]] == k && !taken.contains(names_[k])) rest.add(names_[k], values_[k]);
      }
      if (!chosen[j] || output.standing == GivenOutput::sound) result.add_unwanted(rest);
    }
  }

  GivenOutputs outputs_;
  const std::vector<std::string>& wanted_;
  bool whole_;
  std::vector<std::string> names_;  ///< of all values, with `values_` and `owners_` in step
  std::vector<double> values_;
  std::vector<std::size_t> owners_;
  NameChoice choice_;
};

Printed read_any_form(const std::string& bytes, const std::vector<std::string>& names,
                      std::size_t runs, bool whole) {
  const std::string text = decode_text(bytes, "its output");
  const auto is_blank = [](const std::string& part) {
    return part.find_first_not_of(" \t\n") == std::string::npos;
  };
  if (is_blank(text)) throw InputError("it wrote no outputs.");
  if (runs > 1) return table_outputs(text, names, runs, whole).printed();

  const PrintedObject object = last_object(text);
  const std::string lines = text.substr(0, object.start) + "\n" + text.substr(object.end);
  GivenOutputs of_json = json_outputs(object.tree, names);
  const bool json_has_numbers =
      std::ranges::any_of(of_json, [](const GivenOutput& one) { return !one.names.empty(); });
  GivenOutputs outputs =
      json_has_numbers && names.empty() ? GivenOutputs() : line_outputs(lines, names);
  std::ranges::move(of_json, std::back_inserter(outputs));
  if (names.size() == 1) {
    if (const auto lone = printed_number(text.substr(0, text.find_last_not_of('\n') + 1)))
      outputs.push_back({names[0], {names[0]}, {*lone}});
  }

  NamedValues named(std::move(outputs), names, whole);
  if (named.complete()) return named.printed();
  // A table comes before a loose reading of the JSON, which may only be a line of the log.
  const bool only_json = json_has_numbers && is_blank(lines);
  if (only_json) {
    named.look_further(object.tree);
    if (named.complete()) return named.printed();
    named.explain_lack();
  }
  try {
    PrintedColumns result = table_outputs(text, names, 1, whole);
    named.add_beside(result);
    return result.printed();
  } catch (const InputError&) {
    if (json_has_numbers) named.look_further(object.tree);
    if (named.complete()) return named.printed();
    named.explain_lack();
    throw;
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
