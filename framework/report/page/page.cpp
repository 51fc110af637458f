#include "report/page/page.hpp"

#include <ostream>
#include "core/replace_file.hpp"
#include "input/text/text_file.hpp"
#include "methods/method.hpp"
#include "methods/shared/page_data.hpp"
#include "report/answer.hpp"
#include "report/page/failed_runs.hpp"
#include "report/page/figure_files.hpp"
#include "report/page/methods_paragraph.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/host/installation.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow {
namespace {

namespace fs = std::filesystem;

/// A folder's name would not do, since a copy of a study must have the same page.
std::string name_of_study(const Contents& contents) {
  if (contents.experiment.contains("file"))
    return fs::path(contents.experiment["file"].get<std::string>()).stem();
  const std::string simulator = contents.simulator_name();
  return std::ranges::count(defaults::adapters, simulator) == 0 ? simulator : "";
}

Json page_data(const Contents& contents, const Workers& workers, const fs::path& folder) {
  const Problem& problem = contents.problem;
  Answer answer = answer_of(contents);
  Json data{{"summary", contents.summary},
            {"experiment",
             {{"text", contents.experiment.at("text")},
              {"overrides", contents.experiment.at("overrides")},
              {"version", contents.experiment.at("version")},
              {"settings", contents.experiment.at("method")}}},
            {"simulator", contents.simulator_name()},
            {"name", name_of_study(contents)},
            {"methods", page::methods_paragraph(contents)},
            {"inputs", Json::array()},
            {"outputs", Json::array()}};
  // Without times, the same study gives the same page.
  data["summary"].erase("seconds");
  data["summary"].erase("simulator_seconds");
  for (std::size_t k = 0; k < problem.space.all().size(); ++k) {
    if (problem.space.varies(k))
      data["inputs"].push_back(contents.experiment.at("problem").at("inputs").at(k));
  }
  for (const std::size_t j : page::shown_outputs(problem))
    data["outputs"].push_back(
        {{"name", problem.emulated_output(j).name}, {"unit", problem.emulated_output(j).unit}});
  if (data["outputs"].size() == page::most_outputs &&
      problem.emulated.size() > page::most_outputs) {
    answer.worries.push_back("The figures show the first " + std::to_string(page::most_outputs) +
                             " outputs only. summary.json and the CSV files have all.");
  }
  data["targets"] = Json::array();
  for (const std::size_t j : page::shown_targets(problem))
    data["targets"].push_back(contents.experiment.at("problem").at("targets").at(j));
  if (contents.runs.failed_runs + contents.runs.failed_verification_runs > 0)
    data["failures"] = page::failures_of(contents);
  if (contents.state != StudyState::finished) data["points"] = page::points_of(contents);
  try {
    if (contents.result)
      contents.method.add_page_data(contents, StoredStudy(contents.store, workers), data);
  } catch (const InputError& cause) {
    answer.worries.push_back(std::string("The figures that need the emulator are left out: ") +
                             cause.what());
  }
  if (Json latest = projection::page_of_latest(contents, projection::page_file(folder));
      !latest.is_null()) {
    // A projection has more runs at the draws than the fit itself made.
    if (latest["fitted"].is_object()) data["fit"] = latest["fitted"];
    latest.erase("fitted");
    data["projection"] = std::move(latest);
  }
  if (Json latest = projection::page_of_latest(contents, projection::decision_page_file(folder));
      !latest.is_null())
    data["decision"] = std::move(latest);
  data["answer"] = {
      {"findings", answer.findings}, {"worries", answer.worries}, {"table", answer.table}};
  return data;
}

}  // namespace

void write_report(const Contents& contents, const Workers& workers, const fs::path& folder) {
  if (!exists(installed("lib/winnow/report/page.html")))
    throw std::runtime_error(
        "this winnow was built without npm, and so makes no page. Install npm and build it again, "
        "or use a package.");
  const std::string data = json_text(page_data(contents, workers, folder));
  const std::string page =
      read_text_file(installed("lib/winnow/report/page.html"), std::size_t{64} << 20U);
  constexpr std::string_view slot = "\"STUDY\"";
  const std::size_t place = page.find(slot);
  replace_file(folder / "report.html", [&](std::ostream& stream) {
    stream << std::string_view(page).substr(0, place);
    // Escape '<', so that no text from the user can end the script element.
    for (const char letter : data) letter == '<' ? stream << "\\u003c" : stream << letter;
    stream << std::string_view(page).substr(place + slot.size());
  });
  page::save_figures(data, folder / "figures", workers.host());
}

}  // namespace winnow
