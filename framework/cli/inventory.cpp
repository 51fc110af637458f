#include "cli/inventory.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cmath>

#include "methods/method.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::cli {

InventoryEntry entry_of(const InstalledPlugin& installed, const Workers& workers) {
  const char* kind = kind_name(installed.plugin.kind);
  Options options(Setting::of(installed.name), kind);
  if (installed.plugin.kind == WINNOW_KIND_DESIGN) FirstDesign::read_sizes(options);
  const PluginInstance instance(installed, std::move(options), workers);
  InventoryEntry entry{kind, installed.name,
                       installed.plugin.summary ? installed.plugin.summary : "",
                       instance.options().declared()};
  for (const InputRange& input : instance.inputs()) {
    const std::string range = std::isnan(input.lower)
                                  ? "no range"
                                  : fmt::format("[{:g}, {:g}]", input.lower, input.upper);
    entry.inputs.push_back({input.name,
                            range + (input.log ? " log" : "") + (input.integer ? " integer" : ""),
                            input.unit, input.meaning});
  }
  const std::vector<OutputColumn>& columns = instance.outputs();
  for (std::size_t first = 0, last = 0; first < columns.size(); first = ++last) {
    const OutputColumn& output = columns[first];
    while (!output.series.empty() && last + 1 < columns.size() &&
           columns[last + 1].series == output.series)
      ++last;
    entry.outputs.push_back({last == first ? output.name
                                           : fmt::format("{}[{:g} ... {:g}]", output.series,
                                                         output.time, columns[last].time),
                             output.unit, output.meaning});
  }
  return entry;
}

std::vector<InventoryEntry> method_entries() {
  std::vector<InventoryEntry> entries;
  for (const MethodEntry& method : all_methods()) {
    Options options(Setting::of(method.name), "method");
    method.declare(options);
    entries.push_back({"method", method.name, method.summary, options.declared()});
  }
  return entries;
}

std::vector<InventoryEntry> all_entries(const Catalog& catalog, const Workers& workers) {
  std::vector<InstalledPlugin> plugins = catalog.plugins();
  std::ranges::sort(
      plugins, {}, [](const InstalledPlugin& one) { return std::pair(one.plugin.kind, one.name); });
  std::vector<InventoryEntry> entries = method_entries();
  for (const InstalledPlugin& installed : plugins) entries.push_back(entry_of(installed, workers));
  return entries;
}

std::vector<Option> isolation_options() {
  Options options(Setting::of("isolate"), "isolate");
  Isolation::declare(options);
  return options.declared();
}

std::string plural_of(const std::string& kind) {
  return kind.ends_with('y') ? kind.substr(0, kind.size() - 1) + "ies" : kind + "s";
}

std::string default_text(const Option& option) {
  const std::vector<double>& preset = option.fallback.numbers;
  return !preset.empty() && preset[0] < option.limits.lower ? "auto" : option.text(option.fallback);
}

std::string meaning_text(const std::string& meaning, const std::vector<std::string>& choices) {
  return choices.empty() ? meaning : fmt::format("{} ({})", meaning, fmt::join(choices, ", "));
}

}  // namespace winnow::cli
