#include "report/projection/analysis.hpp"

#include <nlohmann/json.hpp>

#include "core/replace_file.hpp"
#include "methods/shared/binning.hpp"
#include "methods/shared/fit_page.hpp"
#include "methods/shared/page_data.hpp"

namespace winnow::projection {
namespace {

constexpr std::size_t most_projected_times = 300, most_plain_outputs = 12;

Json spreads_by_row(const ProjectedQuantity& quantity) {
  Json spreads = Json::array();
  for (const std::vector<double>& values : quantity.values)
    spreads.push_back(page::spread_of(values));
  return spreads;
}

Json projected_series(const ProjectionAnalysis& analysis, const std::string& name) {
  const Problem& problem = analysis.projection.scenarios[0].problem;
  std::vector<const ProjectedQuantity*> times;
  for (const ProjectedQuantity& quantity : analysis.quantities) {
    if (quantity.column.series == name) times.push_back(&quantity);
  }
  Json series = page::series_heading(problem, times.at(0)->column);
  for (std::size_t k = 0; k < times.size(); k += times.size() / most_projected_times + 1)
    series["times"].push_back({{"time", page::axis_time(problem, times[k]->column)},
                               {"spreads", spreads_by_row(*times[k])}});
  series["observed"] = Json::array();
  for (const auto* targets : {&problem.targets, &analysis.projection.held_back}) {
    for (const Target& target : *targets) {
      if (target.series != name || target.side != Target::both) continue;
      series["observed"].push_back(
          {{"time", page::axis_time(problem, problem.outputs[target.column])},
           {"value", target.value},
           {"held_back", targets != &problem.targets}});
    }
  }
  return series;
}

/// The fit's figure from the first scenario's runs, if those are of the model as it was fitted.
Json fit_from_runs(const Projection& projection, const ModelFit& fit) {
  if (!projection.starts_as_fitted || fit.is_of_priors) return nullptr;
  const ScenarioRuns& first = projection.scenarios[0];
  Runs runs;
  for (std::size_t draw = 0; draw < projection.runs.size(); ++draw) {
    if (first.stage.runs[projection.runs[draw]].status != RunStatus::ok) continue;
    runs.inputs.add_row(projection.points.row(draw));
    runs.outputs.add_row(first.stage.outputs.row(projection.runs[draw]));
  }
  return page::fit_at_draws(first.problem, fit.observations, runs);
}

}  // namespace

void ProjectionAnalysis::save_page_data(const std::filesystem::path& folder) const {
  Json data{{"fit", fit.checksum()},
            {"scenarios", projection.scenarios.size()},
            {"rows", rows},
            {"inputs", projection.inputs},
            {"findings", answer.findings},
            {"worries", answer.worries},
            {"table", answer.table},
            {"methods", methods_text()},
            {"fitted", fit_from_runs(projection, fit)},
            {"series", Json::array()},
            {"plain", Json::array()},
            {"drivers", Json::array()}};
  for (const std::string& name : page::shown_series(projection.scenarios[0].problem))
    data["series"].push_back(projected_series(*this, name));
  for (const ProjectedQuantity& quantity : quantities) {
    if (!quantity.is_plain() || data["plain"].size() == most_plain_outputs) break;
    data["plain"].push_back({{"name", quantity.column.name},
                             {"unit", quantity.column.unit},
                             {"spreads", spreads_by_row(quantity)}});
    for (std::size_t row = first_explained_row(); row < rows.size(); ++row) {
      if (const auto drivers = VarianceDrivers::of(quantity.values[row], projection.points))
        data["drivers"].push_back({{"output", quantity.column.name},
                                   {"row", row},
                                   {"shares", page::rounded(drivers->by_input, 3)},
                                   {"chance", drivers->chance}});
    }
  }
  replace_file(page_file(folder), [&](std::ostream& stream) { stream << json_text(data); });
}

}  // namespace winnow::projection
