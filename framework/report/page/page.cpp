#include "report/page/page.hpp"

#include <sys/mman.h>

#include <fstream>
#include <winnow/process.hpp>

#include "input/text_file.hpp"
#include "methods/method.hpp"
#include "methods/shared/page_data.hpp"
#include "report/answer.hpp"
#include "report/page/failed_runs.hpp"
#include "report/page/methods_paragraph.hpp"
#include "report/projection/analysis.hpp"
#include "report/replace_file.hpp"
#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

namespace fs = std::filesystem;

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
  if (Json latest = projection::page_of_latest(contents, folder); !latest.is_null())
    data["projection"] = std::move(latest);
  data["answer"] = {
      {"findings", answer.findings}, {"worries", answer.worries}, {"table", answer.table}};
  return data;
}

/// The names and texts of the files, from the drawing program.
Json draw(const std::string& data, const Host& host) {
  const fs::path program = installed("lib/winnow/report/draw");
  if (!exists(program))
    throw std::runtime_error(
        "figures/ needs a winnow that was built with JavaScriptCore. The page itself is whole.");
  const Descriptor given(memfd_create("data", MFD_CLOEXEC));
  auto [ours, theirs] = Descriptor::pipe();
  if (pwrite(given.get(), data.data(), data.size(), 0) != std::ssize(data))
    throw std::system_error(errno, std::generic_category(), "figures/ could not be drawn");
  Process process({program, installed("lib/winnow/report/draw.js")}, "",
                  {{given.get(), STDIN_FILENO}, {theirs.get(), STDOUT_FILENO}});
  theirs = Descriptor();
  std::string reply;
  std::array<char, 65536> block{};
  for (ssize_t got = 0; (got = read(ours.get(), block.data(), block.size())) > 0;)
    reply.append(block.data(), got);
  host.throw_if_cancelled();
  Json files = Json::parse(reply, nullptr, false);
  if (files.is_object()) return files;
  throw std::runtime_error("figures/ could not be drawn: " +
                           (reply.empty()
                                ? program.string() + " " + Process::describe(process.end())
                                : reply.substr(0, 500)));
}

void save_figures(const Json& files, const fs::path& folder) {
  create_directory(folder);
  // Only what winnow made is ever removed: the user may keep figures of their own here.
  std::ifstream made(folder / ".made");
  for (std::string name; std::getline(made, name);) {
    std::error_code ignored;
    if (!files.contains(name) && name.find('/') == std::string::npos && !name.empty())
      fs::remove(folder / name, ignored);
  }
  std::string names;
  for (const auto& file : files.items()) {
    replace_file(folder / file.key(), [&](std::ostream& stream) {
      stream << file.value().get_ref<const std::string&>();
    });
    names += file.key() + "\n";
  }
  replace_file(folder / ".made", [&](std::ostream& stream) { stream << names; });
}

}  // namespace

void write_report(const Contents& contents, const Workers& workers, const fs::path& folder) {
  const std::string data = json_text(page_data(contents, workers, folder));
  const std::string page =
      read_text_file(installed("lib/winnow/report/page.html"), std::size_t{64} << 20U);
  constexpr std::string_view slot = "\"STUDY\"";
  const std::size_t place = page.find(slot);
  replace_file(folder / "report.html", [&](std::ostream& stream) {
    stream << std::string_view(page).substr(0, place);
    // So that no text of the user's can end the script element.
    for (const char letter : data) letter == '<' ? stream << "\\u003c" : stream << letter;
    stream << std::string_view(page).substr(place + slot.size());
  });
  save_figures(draw(data, workers.host()), folder / "figures");
}

}  // namespace winnow
