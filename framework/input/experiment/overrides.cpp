#include "input/experiment/overrides.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

/// The entry of `parent` that the start of `path` names; a key may itself hold dots.
Setting& entry_for(Setting& parent, std::string_view path, const Location& where) {
  Setting* longest = nullptr;
  for (Setting& item : parent.items) {
    const bool named = path == item.key || path.starts_with(item.key + ".");
    if (named && (longest == nullptr || item.key.size() > longest->key.size())) longest = &item;
  }
  if (longest != nullptr) return *longest;
  const std::size_t dot = path.find('.');
  const std::size_t end = path.find('[') < dot ? path.find('.', path.find(']')) : dot;
  return parent.items.emplace_back(
      Setting{Setting::absent, std::string(path.substr(0, end)), {}, {}, where});
}

/// The key that a scalar or a list stands for, where a map may be written in its place.
const char* shorthand_key(const Setting& shorthand, bool top) {
  return top && shorthand.key == "data"           ? "files"
         : top && shorthand.key == "observations" ? "file"
         : shorthand.kind == Setting::scalar      ? "name"
                                                  : "range";
}

void expand_shorthand(Setting& place, bool top) {
  Setting shorthand = std::exchange(place, {Setting::map, place.key, {}, {}, place.where});
  shorthand.key = shorthand_key(shorthand, top);
  place.items.push_back(std::move(shorthand));
}

/// What lies within the simulator's options is the user's own, whatever its keys and values are.
bool is_in_simulator(const std::string& path) {
  return path.starts_with("simulator.") || path.starts_with("scenarios.");
}

/// Whether the keys of `old` would contradict those of the map `value`, or belong to another thing.
bool states_anew(const Setting& old, const Setting& value, const std::string& path) {
  if (is_in_simulator(path)) return old.kind != Setting::map;
  // An empty map is the only way to take all keys away.
  if (value.items.empty()) return true;
  const bool top = path.find('.') == std::string::npos;
  if (old.kind == Setting::list && path.starts_with("inputs."))
    return value["range"] || value["values"];
  if (old.kind != Setting::map)
    return !top || path == "targets" || old.kind == Setting::list || value[shorthand_key(old, top)];
  if (path == "targets" || path == "inputs" || path == "scenarios" || path == "derived")
    return false;
  if (value["name"] && value["name"].text != old["name"].text) return true;
  constexpr std::array forms{"range", "values", "value",      "sd",    "lower",     "upper",
                             "min",   "max",    "likelihood", "sdlog", "dispersion"};
  const bool has_form = path.starts_with("targets.") || path.starts_with("inputs.");
  return has_form &&
         std::ranges::any_of(forms, [&](const char* key) { return value[key] && !old[key]; });
}

void merge_into(Setting& place, Setting value, const std::string& path) {
  if (!place || value.kind != Setting::map || states_anew(place, value, path)) {
    place.mark_used();  // a scenario may replace a default that nothing else reads
    value.key = place.key;
    place = std::move(value);
    return;
  }
  if (place.kind != Setting::map) expand_shorthand(place, path.find('.') == std::string::npos);
  for (Setting& item : value.items) {
    auto entry = std::ranges::find(place.items, item.key, &Setting::key);
    if (!item && entry != place.items.end() && !is_in_simulator(path)) {
      entry->mark_used();
      place.items.erase(entry);
      continue;
    }
    if (entry == place.items.end()) entry = place.items.insert(entry, {.key = item.key});
    merge_into(*entry, std::move(item), path + "." + entry->key);
  }
}

}  // namespace

Setting& entry_at(Setting& root, std::string_view path, const Location& where) {
  Setting* place = &root;
  while (true) {
    if (place->kind == Setting::scalar || place->kind == Setting::list)
      expand_shorthand(*place, place == &root[place->key]);
    place->kind = Setting::map;
    place = &entry_for(*place, path, where);
    if (path.size() == place->key.size()) return *place;
    path.remove_prefix(place->key.size() + 1);
  }
}

void lay_over(Setting& root, const std::string& path, Setting value) {
  Setting& place = entry_at(root, path, value.where);
  merge_into(place, std::move(value), path);
}

void apply_override(Setting& root, const std::string& assignment) {
  const Location where{"--set " + assignment};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError(where, "write key.path=value, such as method.max_runs=5000.");
  }
  Setting value = parse_yaml(assignment.substr(equals + 1), where.source);
  relocate(value, where);
  lay_over(root, std::string(trimmed(std::string_view(assignment).substr(0, equals))),
           std::move(value));
}

}  // namespace winnow
