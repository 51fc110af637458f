#include "runtime/study/problem.hpp"

#include <nlohmann/json.hpp>

#include "input/tables/expression.hpp"
#include "input/text/dates.hpp"

namespace winnow {

NLOHMANN_JSON_SERIALIZE_ENUM(Target::Side, {{Target::both, "both"},
                                            {Target::at_least, "at_least"},
                                            {Target::at_most, "at_most"}})

NLOHMANN_JSON_SERIALIZE_ENUM(AfterEnd, {{AfterEnd::missing, "missing"},
                                        {AfterEnd::last, "last"},
                                        {AfterEnd::zero, "zero"}})

NLOHMANN_JSON_SERIALIZE_ENUM(Aggregate, {{Aggregate::none, "none"},
                                         {Aggregate::sum, "sum"},
                                         {Aggregate::mean, "mean"}})

NLOHMANN_JSON_SERIALIZE_ENUM(ReportDelay::Kind, {{ReportDelay::none, "none"},
                                                 {ReportDelay::weights, "weights"},
                                                 {ReportDelay::fixed, "fixed"},
                                                 {ReportDelay::exponential, "exponential"},
                                                 {ReportDelay::gamma, "gamma"},
                                                 {ReportDelay::log_normal, "log_normal"}})

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StatedNumber, value, input)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ReportDelay, kind, numbers)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Period, start, end, pooled_count)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ReportedSeries, name, output, periods, dated, by_day,
                                   from_first_step, months, aggregate, output_is_total,
                                   total_is_guessed, share, delay, weekday, pool)

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MixturePart, weight, mean, factor)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TablePrior, inputs, logs, parts)

namespace {

Prior::Kind prior_kind_in(const Json& prior) {
  return static_cast<Prior::Kind>(
      std::ranges::find(Prior::names, prior.at("name").get<std::string>()) - Prior::names.begin());
}

}  // namespace

std::vector<std::string> Problem::emulated_names() const {
  std::vector<std::string> names;
  names.reserve(emulated.size());
  for (const std::size_t column : emulated) names.push_back(outputs[column].name);
  return names;
}

std::vector<std::vector<std::size_t>> Problem::long_series() const {
  // The fewest times of a long series. With fewer, principal components would save little.
  constexpr std::size_t least_times = 10;
  std::vector<std::vector<std::size_t>> all;
  std::map<std::string, std::size_t> places;
  for (std::size_t j = 0; j < emulated.size(); ++j) {
    if (emulated_output(j).series.empty()) continue;
    const auto [place, fresh] = places.try_emplace(emulated_output(j).series, all.size());
    (fresh ? all.emplace_back() : all[place->second]).push_back(j);
  }
  std::erase_if(all,
                [](const std::vector<std::size_t>& times) { return times.size() < least_times; });
  for (auto& times : all)
    std::ranges::sort(times, {}, [&](std::size_t j) { return emulated_output(j).time; });
  return all;
}

Json Problem::to_json() const {
  Json json{{"seed", seed},
            {"inputs", Json::array()},
            {"constraints", Json::array()},
            {"outputs", Json::array()},
            {"targets", Json::array()},
            {"emulated", emulated}};
  if (!scenarios.empty()) json["scenarios"] = scenarios;
  if (calendar.start) json["start_date"] = date_text(*calendar.start);
  if (calendar.days_per_step != 1) json["days_per_step"] = calendar.days_per_step;
  if (after_end != AfterEnd::missing) json["after_end"] = after_end;
  if (!series_to_join().empty()) json["joint_series"] = true;
  if (!whole_series.empty()) json["whole_series"] = whole_series;
  if (!reported.empty()) json["reported"] = nlohmann::json(reported);
  if (!derived.empty()) json["derived"] = derived;
  if (!derived_constants.empty()) json["derived_constants"] = derived_constants;
  if (!table_priors.empty()) json["table_priors"] = nlohmann::json(table_priors);
  for (const InputRange& input : space.all()) {
    json["inputs"].push_back({{"name", input.name},
                              {"unit", input.unit},
                              {"meaning", input.meaning},
                              {"lower", input.lower},
                              {"upper", input.upper},
                              {"log", input.log},
                              {"integer", input.integer}});
    if (!input.values.empty()) json["inputs"].back()["values"] = input.values;
    if (!input.labels.empty()) json["inputs"].back()["labels"] = input.labels;
    if (input.of_observations) json["inputs"].back()["of_observations"] = true;
    if (input.of_reporting) json["inputs"].back()["of_reporting"] = true;
    if (const Prior& prior = input.prior; prior.kind != Prior::flat)
      json["inputs"].back()["prior"] = {{"name", Prior::names.at(prior.kind)},
                                        {"parameters", {prior.first, prior.second}}};
    if (input.prior.kind == Prior::student)
      json["inputs"].back()["prior"]["parameters"].push_back(input.prior.third);
    if (!input.calibrated) json["inputs"].back()["calibrate"] = false;
    if (input.linked)
      json["inputs"].back()["linked_prior"] = {{"name", Prior::names.at(input.linked->kind)},
                                               {"numbers", input.linked->numbers}};
  }
  for (const PriorCorrelation& pair : space.correlations())
    json["prior_correlations"].push_back(Json::array({pair.one, pair.other, pair.value}));
  for (const Constraint& constraint : space.constraints()) {
    json["constraints"].push_back(constraint.text);
  }
  for (const OutputColumn& output : outputs) {
    json["outputs"].push_back({{"name", output.name},
                               {"unit", output.unit},
                               {"meaning", output.meaning},
                               {"series", output.series},
                               {"time", output.time}});
    if (output.dated) json["outputs"].back()["dated"] = true;
    if (output.listed) json["outputs"].back()["listed"] = true;
    if (output.unnamed) json["outputs"].back()["unnamed"] = true;
    if (output.reported) json["outputs"].back()["reported"] = true;
    if (output.derived) json["outputs"].back()["derived"] = true;
  }
  for (const Target& target : targets) {
    Json entry{{"name", target.name},
               {"column", target.column},
               {"value", target.value},
               {"sd", target.sd},
               {"side", target.side}};
    if (target.discrepancy_sd) entry["discrepancy_sd"] = *target.discrepancy_sd;
    if (target.lopsided) {
      entry.update(
          {{"likelihood", error_model_names.at(static_cast<std::size_t>(target.likelihood))},
           {"parameter", target.parameter},
           {"parameter_input", target.parameter_input},
           {"sd_below", target.lopsided->below},
           {"sd_above", target.lopsided->above}});
    }
    if (target.shape > 0) entry["shape"] = target.shape;
    json["targets"].push_back(entry);
  }
  return json;
}

Problem Problem::from_json(const Json& json) {
  Problem problem;
  problem.seed = json.at("seed");
  problem.emulated = json.at("emulated").get<std::vector<std::size_t>>();
  problem.scenarios = json.value("scenarios", std::vector<std::string>());
  problem.calendar = {parse_date(json.value("start_date", "")), json.value("days_per_step", 1.0)};
  problem.joint_series = json.value("joint_series", false);
  problem.after_end = json.value("after_end", AfterEnd::missing);
  problem.whole_series = json.value("whole_series", std::vector<std::string>());
  if (json.contains("reported")) nlohmann::json(json["reported"]).get_to(problem.reported);
  std::vector<InputRange> inputs;
  for (const Json& input : json.at("inputs")) {
    inputs.push_back({input.at("name"), input.at("unit"), input.at("meaning"), input.at("lower"),
                      input.at("upper"), input.at("log"), input.at("integer")});
    inputs.back().values = input.value("values", std::vector<double>());
    inputs.back().labels = input.value("labels", std::vector<std::string>());
    inputs.back().of_observations = input.value("of_observations", false);
    inputs.back().of_reporting = input.value("of_reporting", false);
    inputs.back().calibrated = input.value("calibrate", true);
    if (input.contains("linked_prior"))
      inputs.back().linked = {prior_kind_in(input["linked_prior"]),
                              input["linked_prior"].at("numbers")};
    if (!input.contains("prior")) continue;
    const Json& numbers = input["prior"].at("parameters");
    inputs.back().set_prior({.kind = prior_kind_in(input["prior"]),
                             .first = numbers.at(0),
                             .second = numbers.at(1),
                             .third = numbers.back()});
  }
  std::vector<Constraint> constraints;
  for (const Json& text : json.at("constraints")) {
    constraints.push_back(parse_condition(text, names_of(inputs), "input", {"study.db"}));
  }
  problem.space = InputSpace(std::move(inputs), std::move(constraints));
  std::vector<PriorCorrelation> correlations;
  for (const Json& pair : json.value("prior_correlations", Json::array()))
    correlations.push_back({pair.at(0), pair.at(1), pair.at(2)});
  problem.space.correlate(std::move(correlations));
  if (json.contains("table_priors"))
    nlohmann::json(json["table_priors"]).get_to(problem.table_priors);
  link_priors(problem.space, problem.table_priors,
              [](const std::string& /*input*/) { return Location{"study.db"}; });
  if (json.contains("derived")) json["derived"].get_to(problem.derived);
  problem.derived_constants = json.value("derived_constants", NamedNumbers());
  for (const Json& output : json.at("outputs")) {
    problem.outputs.push_back({output.at("name"), output.at("unit"), output.at("meaning"),
                               output.at("series"), output.at("time"), output.value("dated", false),
                               output.value("listed", false), output.value("unnamed", false),
                               output.value("reported", false), output.value("derived", false)});
  }
  for (const Json& entry : json.at("targets")) {
    Target& target = problem.targets.emplace_back(Target{
        entry.at("name"), entry.at("column"), entry.at("value"), entry.at("sd"), entry.at("side")});
    if (entry.contains("discrepancy_sd")) target.discrepancy_sd = entry["discrepancy_sd"];
    target.series = problem.outputs.at(target.column).series;
    if (!entry.contains("likelihood")) continue;
    const auto* kind = std::ranges::find(error_model_names, entry["likelihood"].get<std::string>());
    target.likelihood = static_cast<ErrorModel>(kind - error_model_names.begin());
    target.parameter = entry.at("parameter");
    target.shape = entry.value("shape", 0.0);
    target.parameter_input = entry.at("parameter_input");
    target.lopsided = {entry.at("sd_below"), entry.at("sd_above")};
    target.settle(problem.space);
  }
  return problem;
}

}  // namespace winnow
