// Ties a folder's latest projection and decision to the fit that they came from.
#include <fstream>
#include <nlohmann/json.hpp>

#include "methods/method.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {
namespace {

/// An empty object if the file is absent or broken.
Json object_in(const std::filesystem::path& path) {
  std::ifstream file(path);
  Json data = Json::parse(file, nullptr, false);
  return data.is_object() ? data : Json::object();
}

bool names_the_fit(const Json& data, const StudyRecord& record) {
  const std::optional<ModelFit> fit = data.contains("fit") ? load_model_fit(record) : std::nullopt;
  return fit && data["fit"] == fit->checksum();
}

}  // namespace

std::filesystem::path page_file(const std::filesystem::path& folder) {
  return folder / runs_folder / "page.json";
}

std::filesystem::path decision_page_file(const std::filesystem::path& folder) {
  return folder / runs_folder / "decision_page.json";
}

std::optional<std::size_t> draws_of_latest(const std::filesystem::path& folder) {
  const Json draws = object_in(folder / "projection.json").value("draws", Json());
  return draws.is_number_unsigned() ? std::optional(draws.get<std::size_t>()) : std::nullopt;
}

Json page_of_latest(const StudyRecord& record, const std::filesystem::path& file) {
  Json data = object_in(file);
  return names_the_fit(data, record) ? data : Json();
}

bool is_of_another_fit(const StudyRecord& record, const std::filesystem::path& folder) {
  Json data = object_in(folder / "projection.json");
  // Earlier releases named the fit only in the page's data.
  if (!data.contains("fit")) data = object_in(page_file(folder));
  if (!data.contains("fit")) data = object_in(decision_page_file(folder));
  return data.contains("fit") && !names_the_fit(data, record);
}

void remove_files(const std::filesystem::path& folder) {
  for (const char* name : {"projection.csv", "projection_errors.csv", "projection_chances.csv",
                           "projection_drivers.csv", "projection_scores.csv", "projection_runs.csv",
                           "projection_inputs.csv", "projection_forecast.csv", "projection.json"})
    remove(folder / name);
  remove(page_file(folder));
  remove_decision_files(folder);
}

void remove_decision_files(const std::filesystem::path& folder) {
  // A user's own file may have such a name, so these go only if a decision was made here.
  if (!remove(decision_page_file(folder))) return;
  for (const char* name : {"decision.json", "decision.csv", "decision_information.csv",
                           "decision_acceptability.csv", "decision_runs.csv"})
    remove(folder / name);
}

}  // namespace winnow::projection
