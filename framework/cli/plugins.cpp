#include <fmt/format.h>

#include <cmath>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "methods/first_design.hpp"
#include "methods/method.hpp"

namespace winnow::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

void print_section(const char* title, const Rows& rows) {
  if (!rows.empty()) std::cout << '\n' << title << '\n' << aligned(rows);
}

void print_options(const Options& options) {
  Rows rows;
  for (const Option& option : options.declared()) {
    const std::vector<double>& preset = option.fallback.numbers;
    const bool automatic = !preset.empty() && preset[0] < option.limits.lower;
    std::string shown = automatic ? "auto" : option.text(option.fallback);
    std::string meaning = option.meaning;
    if (!option.choices.empty()) meaning += fmt::format(" ({})", fmt::join(option.choices, ", "));
    if (shown.size() > 16) meaning += "; default " + std::exchange(shown, "");
    rows.push_back({option.name, shown, meaning});
  }
  print_section("Options, with their defaults", rows);
}

void print_plugin(const InstalledPlugin& installed, const Workers& workers) {
  const char* kind = kind_name(installed.plugin.kind);
  std::cout << printable(fmt::format("{} ({}): {}\n{}\n", installed.name, kind,
                                     installed.plugin.summary ? installed.plugin.summary : "",
                                     installed.library.string()));
  Options options(Setting::of(installed.name), kind);
  if (installed.plugin.kind == WINNOW_KIND_DESIGN) FirstDesign::read_sizes(options);
  const Instance instance(installed, std::move(options), workers);
  Rows inputs;
  for (const InputRange& input : instance.inputs()) {
    const std::string range = std::isnan(input.lower)
                                  ? "no range"
                                  : fmt::format("[{:g}, {:g}]", input.lower, input.upper);
    inputs.push_back({input.name,
                      range + (input.log ? " log" : "") + (input.integer ? " integer" : ""),
                      input.unit, input.meaning});
  }
  Rows outputs;
  const std::vector<OutputColumn>& columns = instance.outputs();
  for (std::size_t first = 0, last = 0; first < columns.size(); first = ++last) {
    const OutputColumn& output = columns[first];
    while (!output.series.empty() && last + 1 < columns.size() &&
           columns[last + 1].series == output.series)
      ++last;
    outputs.push_back({last == first ? output.name
                                     : fmt::format("{}[{:g} ... {:g}]", output.series, output.time,
                                                   columns[last].time),
                       output.unit, output.meaning});
  }
  print_section("Inputs", inputs);
  print_section("Outputs", outputs);
  print_options(instance.options());
}

void print_all(const Catalog& catalog, Console& console) {
  for (int kind = WINNOW_KIND_SIMULATOR; kind <= WINNOW_KIND_ACQUISITION; ++kind) {
    Rows rows;
    for (const InstalledPlugin& installed : catalog.plugins()) {
      if (installed.plugin.kind != kind) continue;
      rows.push_back({installed.name, installed.plugin.summary ? installed.plugin.summary : ""});
    }
    print_section(fmt::format("{}s", kind_name(kind)).c_str(), rows);
  }
  Rows methods;
  for (const MethodEntry& method : all_methods()) methods.push_back({method.name, method.summary});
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
  for (const MethodEntry& method : all_methods()) {
    names.emplace_back(method.name);
    if (name != method.name) continue;
    Options options(Setting::of(name), "method");
    method.declare(options);
    std::cout << name << " (method): " << method.summary << '\n';
    print_options(options);
  }
  if (std::ranges::count(names, name) == 0) {
    throw InputError(unknown_name("plugin", name, names) + catalog.search_text() +
                     "\nFor a plugin of your own, add its folder to WINNOW_PLUGIN_PATH.");
  }
  for (const InstalledPlugin& installed : catalog.plugins()) {
    if (installed.name == name) print_plugin(installed, workers);
  }
  return answered;
}

}  // namespace winnow::cli
