#include "input/experiment/read_inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/limits.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/linked_priors.hpp"
#include "input/experiment/read_prior.hpp"
#include "input/tables/expression.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// A switch is 0 or 1.
double to_value(const Setting& setting, const std::string& what) {
  const auto flag = parse_flag(setting.text);
  return flag ? (to_flag(setting, what) ? 1 : 0) : to_number(setting, what);
}

bool is_word(const Setting& setting) {
  return setting.kind == Setting::scalar && !parse_number(setting.text) &&
         !parse_flag(setting.text);
}

void read_labels(const Setting& list, InputRange& input) {
  std::vector<std::string> labels;
  for (const Setting& item : to_list(list)) {
    const std::string word = to_text(item, fmt::format("a value of '{}'", input.name));
    if (std::ranges::count(labels, word) > 0)
      throw InputError(item.where,
                       fmt::format("'{}' is a value of '{}' twice. Keep one.", word, input.name));
    labels.push_back(word);
  }
  if (input.labels.empty() && !std::isnan(input.lower)) {
    throw InputError(list.where, fmt::format("the model takes '{}' as a number, so its values "
                                             "cannot be words. Number the choices.",
                                             input.name));
  }
  set_labels(input, std::move(labels));
}

/// The number that stands for a cell of an input's column.
double input_cell(const Table& table, std::size_t row, std::size_t column,
                  const InputRange& input) {
  if (input.labels.empty()) return table.number(row, column);
  const std::string word(table.word(row, column));
  const auto found = std::ranges::find(input.labels, meant_name(word, input.labels));
  if (found != input.labels.end()) return static_cast<double>(found - input.labels.begin());
  throw InputError(table.where(row),
                   unknown_name(fmt::format("value of '{}':", input.name), word, input.labels));
}

void read_values(const Setting& list, InputRange& input) {
  if (std::ranges::any_of(to_list(list), is_word)) return read_labels(list, input);
  input.values.clear();
  input.labels.clear();
  for (const Setting& item : to_list(list))
    input.values.push_back(to_value(item, fmt::format("a value of '{}'", input.name)));
  std::ranges::sort(input.values);
  const auto fraction = [](double value) { return value != std::round(value); };
  if (input.values.empty() || std::ranges::adjacent_find(input.values) != input.values.end() ||
      (input.integer && std::ranges::any_of(input.values, fraction))) {
    throw InputError(
        list.where,
        fmt::format("the values of '{}' must be different {}numbers, such as [1, 5, 20].",
                    input.name, input.integer ? "whole " : ""));
  }
  input.lower = input.values.front();
  input.upper = input.values.back();
  input.log = input.integer = false;
}

void read_range(const Setting& range, InputRange& input) {
  const std::string what = fmt::format("the range of '{}'", input.name);
  if (range.kind == Setting::scalar) {
    input.lower = input.upper = to_value(range, fmt::format("the fixed value of '{}'", input.name));
    return;
  }
  if (range.kind != Setting::list || range.items.size() != 2) {
    throw InputError(
        range.where,
        what +
            " must be two numbers, such as [0, 1]. For a list of values, write {values: [...]}.");
  }
  if (parse_flag(range.items[0].text)) return read_values(range, input);
  input.lower = to_number(range.items[0], "the start of " + what);
  input.upper = to_number(range.items[1], "the end of " + what);
  if (input.lower > input.upper) {
    throw InputError(range.where,
                     fmt::format("{} is reversed. Write the lower end first: [{}, {}].", what,
                                 range.items[1].text, range.items[0].text));
  }
}

void read_input(const Setting& entry, InputRange& input) {
  if (entry.kind != Setting::map) {
    if (entry) read_range(entry, input);
    return;
  }
  require_known_keys(entry, "key of an input:", names_of(input_keys()));
  const auto choices = [](const char* key) {
    return std::ranges::find(input_keys(), key, &Key::name)->choices;
  };
  if (const Setting& range = entry["range"]) read_range(range, input);
  if (const Setting& scale = entry["scale"]) {
    input.log = to_text(scale, "'scale'", choices("scale")) == "log";
  }
  if (const Setting& type = entry["type"]) {
    input.integer = to_text(type, "'type'", choices("type")) != "real";
    if (type.text == "switch" && !entry["range"])
      std::tie(input.lower, input.upper, input.log) = std::tuple(0, 1, false);
  }
  if (const Setting& values = entry["values"]) {
    if (entry["range"] || entry["prior"])
      throw InputError(
          values.where,
          "'values' are equally likely, and stand in place of 'range' and 'prior'. Remove one.");
    read_values(values, input);
  }
  if (const Setting& prior = entry["prior"]) {
    // A model's own fixed value is only a default, which a distribution replaces.
    if (input.fixed() && !entry["range"] && prior.items.size() > 1)
      input.lower = input.upper = std::nan("");
    read_prior(prior, input);
  }
  if (const Setting& flag = entry["calibrate"]) input.calibrated = to_flag(flag, "'calibrate'");
  if (const Setting& unit = entry["unit"]) input.unit = to_text(unit, "'unit'");
  if (const Setting& meaning = entry["meaning"]) input.meaning = to_text(meaning, "'meaning'");
}

void require_few_inputs(std::size_t count, const Location& where) {
  if (count <= limits::inputs) return;
  throw InputError(
      where,
      fmt::format(
          "{} inputs are over the limit of {}. Keep those that you will not vary inside the model.",
          count, limits::inputs));
}

void check_input(const InputRange& input, const Location& where) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(where, fmt::format("input '{}' {}", input.name, cause));
  };
  if (!std::isfinite(input.upper - input.lower) || input.lower > input.upper) {
    refuse(
        fmt::format("has no usable range. Under 'inputs:' add '{}: [low, high]', or one number "
                    "to fix it.",
                    input.name));
  }
  if (input.log && !input.fixed() && input.lower <= 0) {
    refuse(
        fmt::format("has a log scale, but its range starts at {}. Start it above 0, or write "
                    "'scale: linear'.",
                    input.lower));
  }
  if (input.integer &&
      (input.upper - input.lower > 0x1p53 || input.lower != std::round(input.lower) ||
       input.upper != std::round(input.upper))) {
    refuse(fmt::format("is an integer, but its range is [{}, {}]. Give whole numbers.", input.lower,
                       input.upper));
  }
}

}  // namespace

std::vector<std::string> input_names(const Setting& inputs) {
  require_few_inputs(inputs.items.size(), inputs.where);
  std::vector<std::string> names;
  for (const Setting& item : inputs.kind == Setting::map ? inputs.items : to_list(inputs)) {
    names.push_back(
        inputs.kind == Setting::map
            ? item.key
            : to_text(item, "an item of 'inputs' (write 'name: [low, high]', no dash)"));
  }
  return names;
}

InputRange without_range(const std::string& name) {
  return {name, "", "", std::nan(""), std::nan("")};
}

std::vector<InputRange> without_ranges(const std::vector<std::string>& names) {
  std::vector<InputRange> inputs;
  std::ranges::transform(names, std::back_inserter(inputs), without_range);
  return inputs;
}

InputSpace read_input_space(const Setting& as_written, const Setting& constraints,
                            std::vector<InputRange> declared, const Location& where) {
  const std::vector<std::string> names = names_of(declared);
  require_few_inputs(names.size(), where);
  Setting inputs = as_written;
  for (Setting& item : inputs.items) {
    const std::string name = meant_name(inputs.kind == Setting::map ? item.key : item.text, names);
    if (std::ranges::count(names, name) == 0)
      throw InputError(item.where, unknown_name("input", name, names));
    if (name != item.key && inputs[name])
      throw InputError(item.where,
                       fmt::format("'{}' is the input '{}' again. Keep one.", item.key, name));
    item.key = name;
  }
  const PlaceOfInput place_of = [&](const std::string& name) {
    return inputs[name] ? inputs[name].where : where;
  };
  for (InputRange& input : declared) {
    read_input(inputs[input.name], input);
    if (!input.linked) check_input(input, place_of(input.name));
  }
  settle_linked_ranges(declared, place_of);
  for (const InputRange& input : declared) check_input(input, place_of(input.name));
  std::vector<Constraint> parsed;
  for (const Setting& item : to_list(constraints)) {
    parsed.push_back(parse_condition(to_text(item, "a constraint"), names, "input", item.where));
  }
  return InputSpace(std::move(declared), std::move(parsed));
}

void set_labels(InputRange& input, std::vector<std::string> labels) {
  input.labels = std::move(labels);
  input.values.resize(input.labels.size());
  std::iota(input.values.begin(), input.values.end(), 0);
  input.lower = 0;
  input.upper = input.values.back();
  input.log = input.integer = false;
}

Matrix read_points(const Table& table, const InputSpace& space, std::optional<double> absent) {
  Matrix points(table.rows(), space.all().size());
  std::vector<std::size_t> implied;
  for (std::size_t k = 0; k < space.all().size(); ++k) {
    const InputRange& input = space.all()[k];
    if (absent && input.of_observations && space.varies(k) && !table.find(input.name)) {
      for (std::size_t row = 0; row < table.rows(); ++row) points(row, k) = *absent;
      continue;
    }
    const auto column = space.varies(k) ? table.require(input.name) : table.find(input.name);
    if (!column) implied.push_back(k);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const double value = column ? input_cell(table, row, *column, input) : input.lower;
      if (!std::isfinite(value) || (input.integer && value != std::round(value))) {
        throw InputError(table.where(row),
                         fmt::format("input '{}' is '{}', but must be a {} number. Correct it, or "
                                     "remove the row.",
                                     input.name, table.text(row, column.value_or(0)),
                                     input.integer ? "whole" : "finite"));
      }
      points(row, k) = value;
    }
  }
  const Matrix settled = implied.empty() ? Matrix() : space.with_fixed(space.without_fixed(points));
  for (const std::size_t k : implied) {
    for (std::size_t row = 0; row < table.rows(); ++row) points(row, k) = settled(row, k);
  }
  return points;
}

}  // namespace winnow
