// Converts between structs and the JSON of the store and summary.json. A struct lists its members
// once, in the order of their keys, and that list serves for both reading and writing.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "core/json.hpp"

/// For a struct whose members are named as their keys. Any other writes its own `fields`.
#define WINNOW_FIELDS(...) \
  void fields(::winnow::Fields& json) { json.named(#__VA_ARGS__, __VA_ARGS__); }

namespace winnow {

/// Values by input or output, in order. In JSON it is an object.
template <class Value>
struct ByName : std::vector<std::pair<std::string, Value>> {
  /// Null if there is none.
  const Value* find(const std::string& name) const {
    const auto found = std::ranges::find(*this, name, &std::pair<std::string, Value>::first);
    return found != this->end() ? &found->second : nullptr;
  }
};

using TextOrNumbers = std::variant<std::string, double, std::vector<double>>;

template <class Enum>
std::string name_of(Enum value) {
  return std::string(value_names(value)[static_cast<std::size_t>(value)]);
}

/// A place in a JSON document that is being read or written.
///
/// NaN is null. An empty `std::optional` has no key, and a key that is absent leaves its member as
/// it is. An enum is written as one of the names that `value_names(Enum)` gives.
class Fields {
 public:
  static Fields into(Json& json) { return {&json, &json}; }
  static Fields from(const Json& json) { return {&json, nullptr}; }
  bool reading() const { return target_ == nullptr; }

  template <class Value>
  void field(std::string_view key, Value& value) {
    if (!reading() || has(key)) member(key).transfer(value);
  }
  template <class Value>
  void field(std::string_view key, std::optional<Value>& value) {
    if (reading() && has(key)) value = Value();
    if (value) member(key).transfer(*value);
  }
  void constant(std::string_view key, std::string text) { field(key, text); }
  /// Transfers several fields. `keys` lists their keys, separated by commas.
  template <class... Values>
  void named(std::string_view keys, Values&... values) {
    (field(next_key(keys), values), ...);
  }
  /// Transfers an optional part whose keys sit among the struct's own. It is present if `marker`
  /// is.
  template <class Part>
  void part(std::string_view marker, std::optional<Part>& value) {
    if (reading() && has(marker)) value = Part();
    if (value) value->fields(*this);
  }
  /// Transfers every key that the struct has not named so far.
  void others(ByName<TextOrNumbers>& values);

  template <class Value>
  void transfer(Value& value) {
    if constexpr (requires { value.fields(*this); }) {
      value.fields(*this);
    } else if constexpr (std::is_enum_v<Value>) {
      value = static_cast<Value>(choice(static_cast<std::size_t>(value), value_names(value)));
    } else if constexpr (requires { scalar(value); }) {
      scalar(value);
    } else {
      const std::size_t count = items(value.size());
      if constexpr (requires { value.resize(count); }) value.resize(count);
      for (std::size_t i = 0; i < value.size(); ++i) item(i).transfer(value[i]);
    }
  }
  template <class Value>
  void transfer(ByName<Value>& values) {
    values.resize(entries(values.size()));
    for (std::size_t i = 0; i < values.size(); ++i)
      entry(i, values[i].first).transfer(values[i].second);
  }

 private:
  Fields(const Json* source, Json* target) : source_(source), target_(target) {}
  static std::string_view next_key(std::string_view& keys);
  bool has(std::string_view key) const;
  Fields member(std::string_view key);
  /// These two make an array or an object for `count` values, or say how many there are to read.
  std::size_t items(std::size_t count);
  std::size_t entries(std::size_t count);
  Fields item(std::size_t index);
  Fields entry(std::size_t index, std::string& name);
  std::size_t choice(std::size_t index, std::span<const std::string_view> names);
  void scalar(bool& value);
  void scalar(std::size_t& value);
  void scalar(double& value);
  void scalar(std::string& value);
  void scalar(TextOrNumbers& value);

  const Json* source_;
  Json* target_;
  std::vector<std::string_view> named_;
};

template <class Value, class Document = Json>
Document encode(Value value) {
  Document json;
  Fields::into(json).transfer(value);
  return json;
}

template <class Value>
Value decode(const Json& json) {
  Value value{};
  Fields::from(json).transfer(value);
  return value;
}

}  // namespace winnow
