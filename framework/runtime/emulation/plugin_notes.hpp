#pragma once

#include <nlohmann/json.hpp>

#include "runtime/host/emulator.hpp"
#include "runtime/store/fields.hpp"

namespace winnow {

/// What an emulator says of one output, under keys of its own choosing.
struct PluginNotes {
  ByName<TextOrNumbers> notes;
  void fields(Fields& json) { json.transfer(notes); }

  /// Each is empty if there is no such note.
  std::string text(const std::string& key) const {
    const auto* held = std::get_if<std::string>(notes.find(key));
    return held != nullptr ? *held : "";
  }
  std::vector<double> numbers(const std::string& key) const {
    if (const auto* one = std::get_if<double>(notes.find(key))) return {*one};
    const auto* held = std::get_if<std::vector<double>>(notes.find(key));
    return held != nullptr ? *held : std::vector<double>();
  }
};

inline ByName<PluginNotes> notes_by_output(const Fit& fit, const std::vector<std::string>& names) {
  return decode<ByName<PluginNotes>>(fit.describe(names).value("outputs", Json::object()));
}

inline PluginNotes notes_on(const std::string& output, const ByName<PluginNotes>& all) {
  const PluginNotes* found = all.find(output);
  return found != nullptr ? *found : PluginNotes();
}

}  // namespace winnow
