#include "core/replace_file.hpp"
#include "methods/shared/binning.hpp"
#include "report/csv_writer.hpp"
#include "report/decision/decision_report.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/study/identity.hpp"

namespace winnow::decision {
namespace {

constexpr std::size_t most_plane_draws = 400;

Json levers_of(const Decision& decision, const Alternative& one) {
  Json levers = Json::object();
  for (std::size_t k = 0; k < one.levers.size(); ++k) levers[decision.levers[k]] = one.levers[k];
  return levers;
}

/// An alternative's numbers, under the names that both decision.json and decision.csv give them.
ByName<double> numbers_of(const Alternative& one, const Decision& decision,
                          const DecisionFile& file) {
  ByName<double> numbers;
  const auto add = [&](const std::string& name, const MonteCarloEstimate& estimate) {
    numbers.insert(numbers.end(), {{name, estimate.mean}, {name + "_se", estimate.se}});
  };
  add("expected", one.measures[0]);
  if (file.objectives == 2) add("second_expected", one.measures[1]);
  if (file.has_costs()) {
    add("cost", one.measures[DecisionFile::cost]);
    add("effect", one.measures[DecisionFile::effect]);
  }
  if (decision.levers.empty() && decision.best) {
    add("difference", one.difference);
    numbers.emplace_back("chance_best", one.is_allowed() ? one.chance_best : 0);
    if (file.has_costs()) numbers.emplace_back("icer", one.icer);
  }
  for (std::size_t r = 0; r < file.requirements.size(); ++r)
    add("limit_" + std::to_string(r + 1), one.measures[file.requirements[r].measure]);
  return numbers;
}

std::string status_of(const Alternative& one, const DecisionFile& file) {
  return one.is_allowed() && file.objectives == 1 && !file.has_costs() ? "allowed"
                                                                       : name_of(one.dominance);
}

Json entry_of(const Alternative& one, const Decision& decision, const DecisionFile& file) {
  Json entry = decision.levers.empty() ? Json{{"name", one.name}}
                                       : Json{{"levers", levers_of(decision, one)}};
  entry["status"] = status_of(one, file);
  for (const auto& [name, value] : numbers_of(one, decision, file)) entry[name] = value;
  return entry;
}

void add_information(const InformationValue& information, Json& json) {
  json["evpi"] = information.in_all.mean;
  json["evpi_se"] = information.in_all.se;
  for (const auto& [key, values] :
       {std::pair("evppi", &information.by_input), {"evppi_groups", &information.by_group}}) {
    const std::string errors = std::string(key) + "_se";
    json[key] = Json::object();
    json[errors] = Json::object();
    for (const auto& [name, value] : *values) {
      json[key][name] = value.mean;
      json[errors][name] = value.se;
    }
  }
}

NamedTable table_of_alternatives(const Decision& decision, const DecisionFile& file) {
  NamedTable table{"decision", {"option", "status"}, {}};
  table.columns.insert(table.columns.end(), decision.levers.begin(), decision.levers.end());
  for (const auto& number : numbers_of(decision.alternatives.at(0), decision, file))
    table.columns.push_back(number.first);
  for (const Alternative& one : decision.alternatives) {
    std::vector<double> row = one.levers;
    for (const auto& number : numbers_of(one, decision, file)) row.push_back(number.second);
    table.values.add_row(row);
    table.labels.push_back({decision.levers.empty() ? one.name
                            : decision.best         ? "best"
                                                    : std::to_string(table.values.rows()),
                            status_of(one, file)});
  }
  return table;
}

NamedTable table_of_information(const std::optional<InformationValue>& information) {
  NamedTable table{"decision_information", {"kind", "name", "value", "se"}, {}};
  if (!information) return table;
  const auto add = [&](const char* kind, const std::string& name, const MonteCarloEstimate& value) {
    table.labels.push_back({kind, name});
    table.values.add_row(std::array{value.mean, value.se});
  };
  add("all", "", information->in_all);
  for (const auto& [name, value] : information->by_group) add("group", name, value);
  for (const auto& [name, value] : information->by_input) add("input", name, value);
  return table;
}

NamedTable table_of_acceptability(const Decision& decision) {
  NamedTable table{
      "decision_acceptability", {"option", "willingness_to_pay", "chance_best", "evpi"}, {}};
  for (std::size_t i = 0; i < decision.acceptability.rows(); ++i) {
    const auto row = decision.acceptability.row(i);
    for (std::size_t d = 0; d < decision.alternatives.size(); ++d) {
      table.labels.push_back({decision.alternatives[d].name});
      table.values.add_row(std::array{row[0], row[2 + d], row[1]});
    }
  }
  return table;
}

}  // namespace

Json DecisionReport::summary() const {
  Json json{{"best", nullptr}, {"expected", nullptr}, {"expected_se", nullptr},
            {"evpi", nullptr}, {"evpi_se", nullptr},  {"evppi", Json::object()}};
  if (decision.best) {
    const Alternative& best = decision.alternatives[*decision.best];
    json["best"] = decision.levers.empty() ? Json(best.name) : levers_of(decision, best);
    json["expected"] = best.measures[0].mean;
    json["expected_se"] = best.measures[0].se;
    for (const Requirement& requirement : file.requirements) {
      const auto [mean, se] = best.measures[requirement.measure];
      json["subject_to"].push_back({{"limit", requirement.text},
                                    {"value", mean},
                                    {"se", se},
                                    {"met", excess_in_errors(requirement, best, file) <= 0}});
    }
  }
  if (decision.information) add_information(*decision.information, json);
  for (std::size_t k = 0; k < decision.as_good.size(); ++k)
    json["as_good"][decision.levers[k]] = decision.as_good[k];
  if (file.objectives == 2) json["front"] = Json::array();
  for (const Alternative& one : decision.alternatives) {
    if (decision.levers.empty()) json["options"].push_back(entry_of(one, decision, file));
    if (file.objectives == 2 && one.dominance == Dominance::none)
      json["front"].push_back(entry_of(one, decision, file));
  }
  json.update({{"recommendation", answer.findings[0]},
               {"runs", decision.runs},
               {"draws", decision.draws},
               {"fit", fit.checksum()},
               {"warnings", answer.worries},
               {"unused", unused_list(decision.account)}});
  return json;
}

std::vector<std::string> DecisionReport::write_tables(const std::filesystem::path& folder) const {
  std::vector<std::string> files;
  for (const NamedTable& table :
       {table_of_alternatives(decision, file), table_of_information(decision.information),
        table_of_acceptability(decision), decision.run_table}) {
    const std::string name = table.name + ".csv";
    if (table.values.empty()) {
      remove(folder / name);
      continue;
    }
    replace_file(folder / files.emplace_back(name),
                 [&](std::ostream& stream) { CsvWriter(stream).table(table); });
  }
  return files;
}

void DecisionReport::save_page_data(const std::filesystem::path& folder) const {
  Json data = summary();
  data.update({{"findings", answer.findings},
               {"table", answer.table},
               {"text", file.text},
               {"objectives", Json::array()},
               {"profiles", Json::array()}});
  const Paragraph methods = paragraph();
  data["methods"] = {{"text", methods.method}, {"references", Json::array()}};
  for (const Reference& reference : methods.references)
    data["methods"]["references"].push_back(reference.in_full);
  for (std::size_t m = 0; m < file.objectives; ++m)
    data["objectives"].push_back(file.has_costs() ? "net benefit" : file.measures[m].text);
  for (std::size_t k = 0; k < decision.profiles.size(); ++k) {
    LeverProfile profile = decision.profiles[k];
    for (double& mean : profile.means) mean *= file.measures[0].sign;
    if (!profile.values.empty())
      data["profiles"].push_back({{"lever", decision.levers[k]},
                                  {"values", profile.values},
                                  {"means", page::rounded(profile.means, 6)},
                                  {"sds", page::rounded(profile.sds, 3)},
                                  {"allowed", profile.allowed}});
  }
  if (!decision.plane.empty()) {
    Json& costs = data["costs"] = {{"cost", file.measures[DecisionFile::cost].text},
                                   {"effect", file.measures[DecisionFile::effect].text},
                                   {"willingness_to_pay", file.willingness_to_pay[0]}};
    for (std::size_t i = 0; i < std::min(decision.plane.rows(), most_plane_draws); ++i)
      costs["plane"].push_back(page::rounded(decision.plane.row(i), 4));
    for (std::size_t i = 0; i < decision.acceptability.rows(); ++i)
      costs["acceptability"].push_back(page::rounded(decision.acceptability.row(i), 4));
  }
  replace_file(projection::decision_page_file(folder),
               [&](std::ostream& stream) { stream << json_text(data); });
}

}  // namespace winnow::decision
