#include "input/read_targets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/input_space.hpp"
#include "input/keys.hpp"
#include "input/number.hpp"
#include "input/options.hpp"
#include "input/table.hpp"

namespace winnow {
namespace {

void set_interval(Target& target, const Setting& lower, const Setting& upper) {
  const double start = to_number(lower, fmt::format("the lower end of target '{}'", target.name));
  const double end = to_number(upper, fmt::format("the upper end of target '{}'", target.name));
  if (start > end) {
    throw InputError(lower.where,
                     fmt::format("target '{}' is reversed. Write the lower end first: [{}, {}].",
                                 target.name, end, start));
  }
  target.value = start / 2 + end / 2;
  target.sd = end / 4 - start / 4;
}

void read_target_map(const Setting& entry, Target& target) {
  require_known_keys(entry, "key of a target:", names_of(target_keys()));
  const auto number = [&](const Setting& setting, Limits limits = {}) {
    return to_number(setting, fmt::format("'{}' of target '{}'", setting.key, target.name), limits);
  };
  const Setting& lower = entry["lower"] ? entry["lower"] : entry["min"];
  const Setting& upper = entry["upper"] ? entry["upper"] : entry["max"];
  const Setting& value = entry["value"];
  const Setting& sd = entry["sd"];
  const bool repeated = (entry["lower"] && entry["min"]) || (entry["upper"] && entry["max"]) ||
                        (entry["discrepancy_sd"] && entry["discrepancy_relative"]);
  if (!repeated && value && sd && !lower && !upper) {
    target.value = number(value);
  } else if (!repeated && lower && upper && !value && !sd) {
    set_interval(target, lower, upper);
  } else if (!repeated && bool(lower) != bool(upper) && !value) {
    target.side = lower ? Target::at_least : Target::at_most;
    target.value = number(lower ? lower : upper);
  } else {
    throw InputError(
        entry.where,
        fmt::format("target '{}' needs 'value' and 'sd', or 'lower' and 'upper' (a 95% "
                    "interval), or one of 'min' and 'max' (a bound), with at most one "
                    "discrepancy.",
                    target.name));
  }
  if (sd) target.sd = number(sd, non_negative);
  if (const Setting& given = entry["discrepancy_sd"]) {
    target.discrepancy_sd = number(given, non_negative);
  }
  if (const Setting& given = entry["discrepancy_relative"]) {
    target.discrepancy_sd = number(given, non_negative) * std::abs(target.value);
  }
}

}  // namespace

Setting targets_as_map(const Setting& targets, const std::filesystem::path& folder) {
  if (targets.kind == Setting::list) {
    throw InputError(targets.where,
                     "'targets' is a list. Write 'name: [low, high]' lines without dashes, or the "
                     "name of a CSV file.");
  }
  if (targets.kind != Setting::scalar) return targets;
  std::vector<std::string> expected = names_of(target_keys());
  expected.insert(expected.end(), {"name", "output", "time"});
  const Table table = Table::read(folder / targets.text, expected, targets.where);
  const std::size_t names = table.find("output") ? *table.find("output") : table.require("name");
  Setting map{Setting::map, "targets", {}, {}, targets.where};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Setting entry{Setting::map, std::string(table.text(row, names)), {}, {}, table.where(row)};
    const auto cell = [&](const std::string& key) {
      const auto column = table.find(key);
      const double value = column ? table.number(row, *column) : std::nan("");
      return std::isnan(value) ? std::string() : number_text(value);
    };
    if (!cell("time").empty()) entry.key += "[" + cell("time") + "]";
    for (const std::string& key : names_of(target_keys())) {
      if (!cell(key).empty())
        entry.items.push_back({Setting::scalar, key, cell(key), {}, entry.where});
    }
    map.items.push_back(std::move(entry));
  }
  return map;
}

std::vector<std::size_t> find_outputs(const std::string& name,
                                      const std::vector<OutputColumn>& outputs,
                                      const Location& where) {
  const std::size_t bracket = name.ends_with(']') ? name.rfind('[') : std::string::npos;
  const std::string series = name.substr(0, bracket);
  const auto time = bracket == std::string::npos
                        ? std::nullopt
                        : parse_number(name.substr(bracket + 1, name.size() - bracket - 2));
  std::vector<std::size_t> found;
  std::vector<std::string> valid;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const OutputColumn& output = outputs[i];
    if (output.name == name) return {i};
    const bool in_series = !output.series.empty() && output.series == series;
    if (in_series && (bracket == std::string::npos ||
                      (time && std::abs(*time - output.time) <= 1e-9 * std::abs(*time)))) {
      found.push_back(i);
    }
    const std::string& shown = output.series.empty() || in_series ? output.name : output.series;
    if (valid.empty() || valid.back() != shown) valid.push_back(shown);
  }
  if (!found.empty()) return found;
  // Folding would take I[1.5] for I[15], so only the name before a time may be loose.
  const std::string meant = meant_name(series, valid);
  if (meant == series || meant.ends_with(']'))
    throw InputError(where, unknown_name("output", name, valid));
  return find_outputs(meant + name.substr(series.size()), outputs, where);
}

std::vector<Target> read_targets(const Setting& map, const std::vector<OutputColumn>& outputs) {
  std::vector<Target> targets;
  for (const Setting& entry : map.items) {
    const std::vector<std::size_t> columns = find_outputs(entry.key, outputs, entry.where);
    if (columns.size() > 1) {
      throw InputError(entry.where,
                       fmt::format("'{}' is a time series. Name one time, such as '{}'.", entry.key,
                                   outputs[columns[0]].name));
    }
    Target target{outputs[columns[0]].name, columns[0]};
    if (std::ranges::find(targets, target.column, &Target::column) != targets.end()) {
      throw InputError(entry.where, fmt::format("'{}' has two targets. Keep one.", target.name));
    }
    if (entry.kind == Setting::map) {
      read_target_map(entry, target);
    } else if (entry.kind == Setting::list && entry.items.size() == 2) {
      set_interval(target, entry.items[0], entry.items[1]);
    } else {
      throw InputError(entry.where, fmt::format("target '{}' needs its uncertainty. Write a 95% "
                                                "interval [low, high], or {{value: ..., sd: ...}}.",
                                                target.name));
    }
    targets.push_back(std::move(target));
  }
  return targets;
}

}  // namespace winnow
