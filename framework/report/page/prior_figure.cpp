#include "report/page/prior_figure.hpp"

#include <nlohmann/json.hpp>

#include "core/replace_file.hpp"
#include "methods/shared/binning.hpp"
#include "methods/shared/page_data.hpp"
#include "report/page/figure_files.hpp"

namespace winnow::page {
namespace {

/// One series or plain output, with its runs and its targets.
Json prior_panel(const Problem& problem, const Stage& runs, std::span<const std::size_t> columns) {
  constexpr std::size_t most_times = 400;
  const OutputColumn& first = problem.outputs[columns[0]];
  Json panel = series_heading(problem, first);
  panel.update({{"name", first.series_or_name()},
                {"plain", first.series.empty()},
                {"times", Json::array()},
                {"runs", Json::array()}});
  for (std::size_t k = 0; k < columns.size(); k += columns.size() / most_times + 1) {
    panel["times"].push_back(axis_time(problem, problem.outputs[columns[k]]));
    std::vector<double> values;
    for (const std::size_t i : runs.runs_with(RunStatus::ok))
      values.push_back(runs.outputs(i, columns[k]));
    panel["runs"].push_back(rounded(values));
  }
  for (const Target& target : problem.targets) {
    if (std::ranges::count(columns, target.column) > 0)
      panel["observed"].push_back({{"time", axis_time(problem, problem.outputs[target.column])},
                                   {"value", target.value},
                                   {"bound", target.side != Target::both}});
  }
  return panel;
}

}  // namespace

void save_prior_figure(const Problem& problem, const Stage& runs, const std::filesystem::path& file,
                       const Host& host) {
  const OutputIndex index = problem.output_index();
  Json panels = Json::array();
  std::set<std::string> drawn;
  for (const Target& target : problem.targets) {
    if (panels.size() == most_outputs ||
        (!target.series.empty() && !drawn.insert(target.series).second))
      continue;
    panels.push_back(prior_panel(
        problem, runs,
        target.series.empty() ? std::vector{target.column} : index.series(target.series)));
  }
  const Json files = draw_figures(json_text({{"prior_runs", panels}}), host);
  if (!files.contains("check.svg")) return;
  create_directories(file.parent_path());
  replace_file(file, [&](std::ostream& stream) {
    stream << files["check.svg"].get_ref<const std::string&>();
  });
}

}  // namespace winnow::page
