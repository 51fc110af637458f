// Ties a folder's latest projection to the fit that it came from.
#include <fstream>
#include <nlohmann/json.hpp>

#include "methods/method.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/execution/seeds.hpp"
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
  return fit && data["fit"] == checksum_of(*fit);
}

}  // namespace

std::string checksum_of(const ModelFit& fit) {
  return std::to_string(named_seed(0, Blob::of(fit.draws.posterior.values()).bytes));
}

std::filesystem::path page_file(const std::filesystem::path& folder) {
  return folder / runs_folder / "page.json";
}

Json page_of_latest(const StudyRecord& record, const std::filesystem::path& folder) {
  Json data = object_in(page_file(folder));
  return names_the_fit(data, record) ? data : Json();
}

bool is_of_another_fit(const StudyRecord& record, const std::filesystem::path& folder) {
  Json data = object_in(folder / "projection.json");
  // Earlier releases named the fit only in the page's data.
  if (!data.contains("fit")) data = object_in(page_file(folder));
  return data.contains("fit") && !names_the_fit(data, record);
}

void remove_files(const std::filesystem::path& folder) {
  for (const char* name : {"projection.csv", "projection_errors.csv", "projection_chances.csv",
                           "projection_drivers.csv", "projection_scores.csv", "projection_runs.csv",
                           "projection.json"})
    remove(folder / name);
  remove(page_file(folder));
}

}  // namespace winnow::projection
