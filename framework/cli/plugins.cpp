#include <fmt/format.h>

#include <iostream>

#include "cli/commands.hpp"
#include "cli/inventory.hpp"
#include "cli/layout.hpp"

namespace winnow::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

void print_section(const std::string& title, const Rows& rows) {
  if (!rows.empty()) std::cout << '\n' << title << '\n' << aligned(rows);
}

void print_entry(const InventoryEntry& entry, const std::string& library = {}) {
  std::cout << printable(
      fmt::format("{} ({}): {}\n{}", entry.name, entry.kind, entry.summary, library));
  print_section("Inputs", entry.inputs);
  print_section("Outputs", entry.outputs);
  Rows rows;
  for (const Option& option : entry.options) {
    std::string shown = default_text(option);
    std::string meaning = meaning_text(option.meaning, option.choices);
    if (shown.size() > 16) meaning += "; default " + std::exchange(shown, "");
    rows.push_back({option.name, shown, meaning});
  }
  print_section("Options, with their defaults", rows);
}

void print_all(const Catalog& catalog, Console& console) {
  for (int kind = WINNOW_KIND_SIMULATOR; kind <= WINNOW_KIND_DENSITY; ++kind) {
    Rows rows;
    for (const InstalledPlugin& installed : catalog.plugins()) {
      if (installed.plugin.kind != kind) continue;
      rows.push_back({installed.name, installed.plugin.summary ? installed.plugin.summary : ""});
    }
    std::ranges::sort(rows);
    print_section(plural_of(kind_name(kind)), rows);
  }
  Rows methods;
  for (const InventoryEntry& method : method_entries())
    methods.push_back({method.name, method.summary});
  print_section("methods", methods);
  std::cout << "\n'winnow plugins NAME' shows inputs, outputs and options.\n";
  for (const std::string& problem : catalog.problems()) console.say("Skipped " + problem);
}

}  // namespace

ExitStatus show_plugins(const Arguments& arguments, const Workers& workers, Console& console) {
  const Catalog catalog = Catalog::standard();
  const std::string& name = arguments.subject;
  if (name.empty()) {
    print_all(catalog, console);
    return answered;
  }
  std::vector<std::string> names = names_of(catalog.plugins());
  for (const InventoryEntry& method : method_entries()) {
    names.push_back(method.name);
    if (name == method.name) print_entry(method);
  }
  if (std::ranges::count(names, name) == 0) {
    throw InputError(unknown_name("plugin", name, names) + catalog.search_text() +
                     "\nFor a plugin of your own, add its folder to WINNOW_PLUGIN_PATH.");
  }
  for (const InstalledPlugin& installed : catalog.plugins()) {
    if (installed.name == name)
      print_entry(entry_of(installed, workers), installed.library.string() + "\n");
  }
  return answered;
}

}  // namespace winnow::cli
