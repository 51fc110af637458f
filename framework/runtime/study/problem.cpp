#include "runtime/study/problem.hpp"

#include <nlohmann/json.hpp>

#include "input/expression.hpp"

namespace winnow {

NLOHMANN_JSON_SERIALIZE_ENUM(Target::Side, {{Target::both, "both"},
                                            {Target::at_least, "at_least"},
                                            {Target::at_most, "at_most"}})

std::vector<std::string> Problem::emulated_names() const {
  std::vector<std::string> names;
  names.reserve(emulated.size());
  for (const std::size_t column : emulated) names.push_back(outputs[column].name);
  return names;
}

Json Problem::to_json() const {
  Json json{{"seed", seed},
            {"inputs", Json::array()},
            {"constraints", Json::array()},
            {"outputs", Json::array()},
            {"targets", Json::array()},
            {"emulated", emulated}};
  if (!scenarios.empty()) json["scenarios"] = scenarios;
  for (const InputRange& input : space.all()) {
    json["inputs"].push_back({{"name", input.name},
                              {"unit", input.unit},
                              {"meaning", input.meaning},
                              {"lower", input.lower},
                              {"upper", input.upper},
                              {"log", input.log},
                              {"integer", input.integer}});
    if (!input.values.empty()) json["inputs"].back()["values"] = input.values;
    if (const Prior& prior = input.prior; prior.kind != Prior::flat)
      json["inputs"].back()["prior"] = {{"name", Prior::names.at(prior.kind)},
                                        {"parameters", {prior.first, prior.second}}};
  }
  for (const Constraint& constraint : space.constraints()) {
    json["constraints"].push_back(constraint.text);
  }
  for (const OutputColumn& output : outputs) {
    json["outputs"].push_back({{"name", output.name},
                               {"unit", output.unit},
                               {"meaning", output.meaning},
                               {"series", output.series},
                               {"time", output.time}});
  }
  for (const Target& target : targets) {
    Json entry{{"name", target.name},
               {"column", target.column},
               {"value", target.value},
               {"sd", target.sd},
               {"side", target.side}};
    if (target.discrepancy_sd) entry["discrepancy_sd"] = *target.discrepancy_sd;
    json["targets"].push_back(entry);
  }
  return json;
}

Problem Problem::from_json(const Json& json) {
  Problem problem;
  problem.seed = json.at("seed");
  problem.emulated = json.at("emulated").get<std::vector<std::size_t>>();
  problem.scenarios = json.value("scenarios", std::vector<std::string>());
  std::vector<InputRange> inputs;
  for (const Json& input : json.at("inputs")) {
    inputs.push_back({input.at("name"), input.at("unit"), input.at("meaning"), input.at("lower"),
                      input.at("upper"), input.at("log"), input.at("integer")});
    inputs.back().values = input.value("values", std::vector<double>());
    if (!input.contains("prior")) continue;
    const Json& prior = input["prior"];
    const auto kind =
        std::ranges::find(Prior::names, prior.at("name").get<std::string>()) - Prior::names.begin();
    inputs.back().set_prior({static_cast<Prior::Kind>(kind), prior.at("parameters").at(0),
                             prior.at("parameters").at(1)});
  }
  std::vector<Constraint> constraints;
  for (const Json& text : json.at("constraints")) {
    constraints.push_back(parse_condition(text, names_of(inputs), "input", {"study.db"}));
  }
  problem.space = InputSpace(std::move(inputs), std::move(constraints));
  for (const Json& output : json.at("outputs")) {
    problem.outputs.push_back({output.at("name"), output.at("unit"), output.at("meaning"),
                               output.at("series"), output.at("time")});
  }
  for (const Json& entry : json.at("targets")) {
    Target& target = problem.targets.emplace_back(Target{
        entry.at("name"), entry.at("column"), entry.at("value"), entry.at("sd"), entry.at("side")});
    if (entry.contains("discrepancy_sd")) target.discrepancy_sd = entry["discrepancy_sd"];
  }
  return problem;
}

}  // namespace winnow
