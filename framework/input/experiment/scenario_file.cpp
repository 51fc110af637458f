#include "input/experiment/scenario_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

InputChange read_change(const Setting& change, std::size_t place, const InputRange& input) {
  const std::string what = "'" + input.name + "'";
  if (!input.labels.empty()) {
    const auto choice = std::ranges::find(input.labels, to_text(change, what, input.labels));
    return {place, 0, static_cast<double>(choice - input.labels.begin())};
  }
  if (change.kind != Setting::map) {
    if (const auto flag = parse_number(change.text) ? std::nullopt : parse_flag(change.text))
      return {place, 0, *flag ? 1.0 : 0.0};
    return {
        place, 0,
        input.integer ? static_cast<double>(to_integer(change, what)) : to_number(change, what)};
  }
  require_known_keys(change, "change of an input", {"times", "plus"});
  return {place, change["times"] ? to_number(change["times"], "'times'") : 1,
          change["plus"] ? to_number(change["plus"], "'plus'") : 0};
}

std::string in_quotes(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

std::vector<ScenarioChanges> read_scenario_file(const std::filesystem::path& path,
                                                const InputSpace& space) {
  constexpr const char* form =
      "write each scenario as 'NAME: {option: value, ...}', or 'NAME: {}' for no change.";
  const Setting root = parse_yaml(read_text_file(path, limits::experiment_bytes), path.string());
  const Setting& all = root.items.size() == 1 && root["scenarios"] ? root["scenarios"] : root;
  if (all.kind != Setting::map || all.items.empty())
    throw InputError({path.string(), std::max(1, all.where.line)}, form);
  std::vector<ScenarioChanges> scenarios;
  for (const Setting& scenario : all.items) {
    if (scenario.key.empty() || (scenario && scenario.kind != Setting::map))
      throw InputError(scenario.where, form);
    ScenarioChanges& changes = scenarios.emplace_back(ScenarioChanges{scenario.key});
    for (const Setting& change : scenario.items) {
      if (!change)
        throw InputError(change.where,
                         fmt::format("'{}' has no value. Give it one, or remove it.", change.key));
      if (change.key == "name")
        throw InputError(
            change.where,
            "a scenario changes the simulator's options, not which one it is. Remove 'name'.");
      const auto input = std::ranges::find(space.all(), change.key, &InputRange::name);
      if (input == space.all().end()) {
        changes.options.push_back(change);
      } else {
        changes.inputs.push_back(read_change(change, input - space.all().begin(), *input));
      }
    }
  }
  return scenarios;
}

std::string flow_text(const Setting& setting) {
  if (!setting) return "null";
  if (setting.kind == Setting::scalar) {
    const bool bare = !setting.quoted && (parse_number(setting.text) || parse_flag(setting.text)) &&
                      setting.text.find(',') == std::string::npos;
    return bare ? setting.text : in_quotes(setting.as_typed());
  }
  std::vector<std::string> parts;
  parts.reserve(setting.items.size());
  for (const Setting& item : setting.items)
    parts.push_back((setting.kind == Setting::map ? in_quotes(item.key) + ": " : "") +
                    flow_text(item));
  return fmt::format(fmt::runtime(setting.kind == Setting::map ? "{{{}}}" : "[{}]"),
                     fmt::join(parts, ", "));
}

}  // namespace winnow
