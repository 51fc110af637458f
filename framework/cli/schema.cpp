#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/inventory.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/read_prior.hpp"
#include "runtime/store/store.hpp"

namespace winnow::cli {
namespace {

Json form(const std::string& name) { return {{"$ref", "#/definitions/" + name}}; }
Json either(const Json& one, const Json& other) { return {{"anyOf", Json::array({one, other})}}; }
Json map_of(const Json& values) { return {{"type", "object"}, {"additionalProperties", values}}; }
Json with_only(const Json& properties) {
  return {{"type", "object"}, {"properties", properties}, {"additionalProperties", false}};
}

/// The reference is wrapped in `allOf`, because JSON Schema draft 7 ignores keys beside a `$ref`.
Json described(const std::string& name, const std::string& meaning,
               const std::vector<std::string>& choices) {
  Json values = choices;
  for (const std::string& choice : choices) {
    if (choice == "true" || choice == "false") values.push_back(choice == "true");
  }
  if (!choices.empty()) return {{"description", meaning}, {"enum", values}};
  return {{"description", meaning}, {"allOf", Json::array({form(name)})}};
}

Json schema_of(const std::vector<Key>& keys) {
  Json properties = Json::object();
  for (const Key& key : keys) properties[key.name] = described(key.form, key.meaning, key.choices);
  return with_only(properties);
}

Json schema_of(const std::vector<Option>& options) {
  constexpr std::array forms{"number",  "integer", "flag", "text",
                             "numbers", "texts",   "text", "anything"};
  Json properties{{"name", true}};
  for (const Option& option : options) {
    const std::string preset = default_text(option);
    Json& schema = properties[option.name] =
        described(forms.at(option.type),
                  option.meaning + (preset.empty() ? "" : "; default " + preset), option.choices);
    if (std::isfinite(option.limits.lower))
      schema["minimum"] = option.limits.lower == positive.lower ? 0 : option.limits.lower;
    if (std::isfinite(option.limits.upper)) schema["maximum"] = option.limits.upper;
  }
  return with_only(properties);
}

/// The schema of a choice of plugin or method: a name, or a map with a name and its options. A
/// user's own plugin may have any name.
Json choice_of(const std::string& kind, const std::vector<InventoryEntry>& entries) {
  Json names = Json::array();
  Json cases = Json::array();
  for (const InventoryEntry& entry : entries) {
    if (entry.kind != kind) continue;
    names.push_back({{"const", entry.name}, {"description", entry.summary}});
    cases.push_back({{"if",
                      {{"properties", {{"name", {{"const", entry.name}}}}},
                       {"required", Json::array({"name"})}}},
                     {"then", schema_of(entry.options)}});
  }
  if (kind != "method") names.push_back({{"type", "string"}});
  const Json name{{"anyOf", names}};
  return {{"if", {{"type", "object"}}},
          {"then", {{"properties", {{"name", name}}}, {"allOf", cases}}},
          {"else", name}};
}

Json definitions(const std::vector<InventoryEntry>& entries) {
  // Some YAML readers take 1e-3 and 20_000 for text.
  const char* digits = "^[-+]?[0-9_.]+([eEdD][-+]?[0-9]+)?$";
  const auto one_or_list = [](const char* name) {
    return either(form(name), {{"type", "array"}, {"items", form(name)}});
  };
  const Json pair{{"type", "array"}, {"items", form("number")}, {"minItems", 2}, {"maxItems", 2}};
  const Json nothing{{"type", "null"}};
  const Json prior{{"examples", prior_names()}, {"type", "string"}};
  Json forms{
      {"number", {{"type", Json::array({"number", "string"})}, {"pattern", digits}}},
      {"integer", {{"type", Json::array({"integer", "string"})}, {"pattern", digits}}},
      {"flag", {{"enum", Json::array({true, false, "yes", "no", "on", "off"})}}},
      {"text", {{"type", Json::array({"string", "number", "boolean"})}}},
      {"anything", true},
      {"numbers", one_or_list("number")},
      {"texts", one_or_list("text")},
      {"range", either(form("number"), pair)},
      {"prior", either(prior, {{"type", "object"},
                               {"properties", {{"name", prior}}},
                               {"additionalProperties", true}})},
      {"formulas", map_of(form("text"))},
      {"inputs", either(map_of(either(either(form("range"), nothing), schema_of(input_keys()))),
                        form("texts"))},
      {"targets", either(map_of(either(pair, schema_of(target_keys()))), form("text"))},
      {"data", either(form("texts"), schema_of(data_keys()))},
      {"observed", either(form("text"), schema_of(observation_keys()))},
      {"observations", one_or_list("observed")},
      {"densities", one_or_list("density")},
      {"correlations", {{"type", "array"}, {"items", form("texts")}}},
      {"series", map_of(schema_of(series_keys()))},
      {"delay",
       either(form("texts"),
              with_only({{"name", form("text")}, {"mean", form("text")}, {"sd", form("text")}}))},
      {"scenarios", map_of(either({{"type", "object"}}, nothing))},
      {"isolate", either(form("flag"), schema_of(isolation_options()))}};
  for (const char* kind : {"method", "simulator", "emulator", "design", "acquisition", "density"})
    forms[kind] = choice_of(kind, entries);
  return forms;
}

}  // namespace

ExitStatus show_schema(const Arguments& /*arguments*/, const Workers& workers,
                       Console& /*console*/) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A winnow experiment"}};
  schema.update(schema_of(experiment_keys()));
  schema["definitions"] = definitions(all_entries(Catalog::standard(), workers));
  std::cout << json_text(schema, 1) << '\n';
  return answered;
}

}  // namespace winnow::cli
