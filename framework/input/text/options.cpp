#include "input/text/options.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/input_space.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

[[noreturn]] void refuse(const Setting& setting, const std::string& what, const std::string& rule) {
  const std::string found = setting.kind == Setting::scalar ? "'" + setting.text + "'"
                            : setting.kind == Setting::list ? "a list"
                            : setting.kind == Setting::map  ? "a map"
                                                            : "empty";
  throw InputError(setting.where, fmt::format("{} is {}, but must be {}.", what, found, rule));
}

std::string limits_text(Limits limits) {
  if (std::isfinite(limits.upper)) {
    return limits.lower == positive.lower
               ? fmt::format("above 0 and at most {:g}", limits.upper)
               : fmt::format("from {:g} to {:g}", limits.lower, limits.upper);
  }
  return limits.lower == positive.lower ? "above 0" : fmt::format("at least {:g}", limits.lower);
}

std::string json_string(const std::string& text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// A number keeps its digits as they were typed, as far as JSON allows. Names that only look like
/// numbers, such as 007 and 3d2, are text.
std::string scalar_as_json(const Setting& setting) {
  std::string text = lower_case(setting.text);
  const auto number = parse_number(text);
  if (!setting.quoted && (text == "true" || text == "false")) return text;
  const std::size_t first = text.find_first_not_of("+-");
  const bool padded =
      number && text[first] == '0' && text.find_first_of("0123456789", first + 1) == first + 1;
  const bool word = text.find('d') != std::string::npos && text.find('.') == std::string::npos;
  if (setting.quoted || !number || !std::isfinite(*number) || padded || word)
    return json_string(setting.as_typed());
  std::erase(text, '_');
  if (text.starts_with('+')) text.erase(0, 1);
  return Json::accept(text) ? text : Json(*number).dump();
}

std::string as_json(const Setting& setting) {
  if (!setting) return "null";
  if (setting.kind == Setting::scalar) return scalar_as_json(setting);
  const bool map = setting.kind == Setting::map;
  std::string items;
  for (const Setting& item : setting.items) {
    items += items.empty() ? "" : ",";
    items += (map ? json_string(item.key) + ":" : "") + as_json(item);
  }
  return map ? "{" + items + "}" : "[" + items + "]";
}

std::string typed_text(const Setting& setting, const std::string& what, const Option& option) {
  std::string text = to_text(setting, what, option.choices);
  return option.choices.empty() ? setting.as_typed() : text;
}

OptionValue read_given(const Option& option, const Setting& given,
                       const std::filesystem::path& folder) {
  const std::string what = "'" + option.name + "'";
  OptionValue value;
  switch (option.type) {
    case WINNOW_OPTION_NUMBER:
      return {{to_number(given, what, option.limits)}};
    case WINNOW_OPTION_INTEGER:
      return {{static_cast<double>(to_integer(given, what, option.limits))}};
    case WINNOW_OPTION_FLAG:
      return {{to_flag(given, what) ? 1.0 : 0.0}};
    case WINNOW_OPTION_TEXT:
      return {{}, {typed_text(given, what, option)}};
    case WINNOW_OPTION_PATH:
      return {{}, {(folder / to_text(given, what)).lexically_normal().string()}};
    case WINNOW_OPTION_JSON:
      given.mark_used();
      return {{}, {as_json(given)}};
    case WINNOW_OPTION_NUMBERS:
      for (const Setting& item : to_list(given)) {
        value.numbers.push_back(to_number(item, "an item of " + what, option.limits));
      }
      return value;
    case WINNOW_OPTION_TEXTS:
      for (const Setting& item : to_list(given)) {
        value.texts.push_back(typed_text(item, "an item of " + what, option));
      }
      return value;
    default:
      throw InputError(given.where, what + " needs a newer release of winnow.");
  }
}

}  // namespace

double to_number(const Setting& setting, const std::string& what, Limits limits) {
  setting.use.set();
  const auto value = parse_number(setting.text);
  if (!value || !std::isfinite(*value)) refuse(setting, what, "a number, such as 0.5 or 1e-3");
  if (*value < limits.lower || *value > limits.upper) refuse(setting, what, limits_text(limits));
  return *value;
}

long to_integer(const Setting& setting, const std::string& what, Limits limits) {
  const auto value = parse_number(setting.text);
  if (!value || *value != std::round(*value)) refuse(setting, what, "a whole number");
  if (std::abs(*value) >= 0x1p53) refuse(setting, what, "below 9e15");
  return static_cast<long>(to_number(setting, what, limits));
}

bool to_flag(const Setting& setting, const std::string& what) {
  setting.use.set();
  const auto flag = parse_flag(setting.text);
  if (!flag) refuse(setting, what, "true or false");
  return *flag;
}

std::string to_text(const Setting& setting, const std::string& what,
                    const std::vector<std::string>& choices) {
  setting.use.set();
  if (setting.kind == Setting::map)
    refuse(setting, what, "text. Put quotes around text that has braces or a colon");
  if (setting.kind != Setting::scalar) refuse(setting, what, "a single word or text");
  if (!choices.empty() && std::ranges::find(choices, setting.text) == choices.end()) {
    throw InputError(setting.where, unknown_name("value of " + what + ":", setting.text, choices));
  }
  return setting.text;
}

std::vector<Setting> to_list(const Setting& setting) {
  if (setting.kind == Setting::list || !setting) return setting.items;
  return {setting};
}

std::vector<std::string> keys_of(const Setting& map) {
  std::vector<std::string> keys;
  for (const Setting& item : map.items) {
    if (!item.key.empty()) keys.push_back(item.key);
  }
  return keys;
}

void require_known_keys(const Setting& map, const std::string& kind,
                        const std::vector<std::string>& known) {
  for (const Setting& item : map.items) {
    if (std::ranges::find(known, item.key) == known.end()) {
      throw InputError(item.where, unknown_name(kind, item.key, known));
    }
  }
}

std::string Option::text(const OptionValue& shown) const {
  if (type == WINNOW_OPTION_FLAG) return shown.numbers.at(0) != 0 ? "true" : "false";
  const std::string items =
      fmt::format("{:g}{}", fmt::join(shown.numbers, ", "), fmt::join(shown.texts, ", "));
  return type == WINNOW_OPTION_NUMBERS || type == WINNOW_OPTION_TEXTS ? "[" + items + "]" : items;
}

Options::Options(Setting setting, const std::string& kind, const std::string& default_name,
                 std::filesystem::path folder)
    : setting_(std::move(setting)), name_(default_name), folder_(std::move(folder)) {
  if (setting_.kind == Setting::list) {
    refuse(setting_, "'" + kind + "'", "a name, or {name: ..., option: value}");
  }
  const Setting& name = setting_.kind == Setting::map ? setting_["name"] : setting_;
  if (name) name_ = to_text(name, "the name of the " + kind);
  if (name_.empty()) {
    throw InputError(where(), fmt::format("'{}' has no name. Add 'name: ...' to it.", kind));
  }
  std::erase_if(setting_.items, [](const Setting& item) { return item.key == "name"; });
}

OptionValue Options::read(Option option) {
  const Setting& setting = given(option.name);
  option.value = setting ? read_given(option, setting, folder_) : option.fallback;
  return declared_.emplace_back(std::move(option)).value;
}

double Options::number(const std::string& name, double fallback, const std::string& meaning,
                       Limits limits) {
  return read({name, meaning, WINNOW_OPTION_NUMBER, {{fallback}}, limits}).numbers[0];
}

std::size_t Options::count(const std::string& name, std::size_t fallback,
                           const std::string& meaning, Limits limits) {
  const OptionValue preset{{static_cast<double>(fallback)}};
  return static_cast<std::size_t>(
      read({name, meaning, WINNOW_OPTION_INTEGER, preset, limits}).numbers[0]);
}

bool Options::flag(const std::string& name, bool fallback, const std::string& meaning) {
  return read({name, meaning, WINNOW_OPTION_FLAG, {{fallback ? 1.0 : 0.0}}}).numbers[0] != 0;
}

std::vector<double> Options::numbers(const std::string& name, const std::vector<double>& fallback,
                                     const std::string& meaning, Limits limits) {
  return read({name, meaning, WINNOW_OPTION_NUMBERS, {fallback}, limits}).numbers;
}

std::string Options::text(const std::string& name, const std::string& fallback,
                          const std::string& meaning, const std::vector<std::string>& choices) {
  return read({name, meaning, WINNOW_OPTION_TEXT, {{}, {fallback}}, {}, choices}).texts[0];
}

void Options::finish() const {
  require_known_keys(setting_, name_ + " option", names_of(declared_));
}

Json Options::changed() const {
  Json result{{"name", name_}};
  for (const Option& option : declared_) {
    if (option.value == option.fallback) continue;
    Json& entry = result[option.name];
    if (option.type == WINNOW_OPTION_PATH) {
      entry = given(option.name).text;
    } else if (option.type == WINNOW_OPTION_JSON) {
      entry = Json::parse(option.value.texts[0]);
    } else if (option.type == WINNOW_OPTION_FLAG) {
      entry = option.value.numbers[0] != 0;
    } else {
      const bool texts = option.type == WINNOW_OPTION_TEXT || option.type == WINNOW_OPTION_TEXTS;
      const bool list = option.type == WINNOW_OPTION_NUMBERS || option.type == WINNOW_OPTION_TEXTS;
      const Json items = texts ? Json(option.value.texts) : Json(option.value.numbers);
      entry = list ? items : items[0];
    }
  }
  return result;
}

}  // namespace winnow
