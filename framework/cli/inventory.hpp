// What each plugin and method declares about itself, for the help, the reference and the schema.
#pragma once

#include <string>
#include <vector>

#include "runtime/host/plugin_instance.hpp"

namespace winnow::cli {

struct InventoryEntry {
  std::string kind, name, summary;
  std::vector<Option> options;
  /// A name, a range, a unit and a meaning for each input; for outputs there is no range.
  std::vector<std::vector<std::string>> inputs{}, outputs{};
};

InventoryEntry entry_of(const InstalledPlugin& installed, const Workers& workers);
std::vector<InventoryEntry> method_entries();
/// The methods, then the plugins by kind and name.
std::vector<InventoryEntry> all_entries(const Catalog& catalog, const Workers& workers);
std::vector<Option> isolation_options();

/// Returns the default as text, or "auto" if the plugin chooses it to suit the problem.
std::string default_text(const Option& option);
/// Returns the meaning, followed by the choices if there are any.
std::string meaning_text(const std::string& meaning, const std::vector<std::string>& choices);

std::string plural_of(const std::string& kind);

}  // namespace winnow::cli
