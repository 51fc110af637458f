#include "support/lab.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "input/text/yaml.hpp"
#include "jobs.hpp"

namespace winnow::lab {

fs::path source_path(const std::string& name) { return fs::path(WINNOW_SOURCE) / name; }
fs::path build_path(const std::string& name) { return fs::path(WINNOW_BUILD) / name; }

fs::path outside_path(const std::string& name) {
  const fs::path path = fs::path(WINNOW_OUTSIDE_DATA) / name;
  return path.is_absolute() && fs::exists(path) ? path : fs::path();
}

std::string read_file(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("there is no " + path.string());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

Matrix read_columns(const fs::path& path, const Words& names) {
  const Table table = Table::read(path, names);
  Matrix values(table.rows(), names.size());
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::size_t place = table.require(names[k]);
    for (std::size_t i = 0; i < table.rows(); ++i) values(i, k) = table.number(i, place);
  }
  return values;
}

Words numbered(const std::string& prefix, std::size_t count) {
  Words names;
  while (names.size() < count) names.push_back(prefix + std::to_string(names.size() + 1));
  return names;
}

std::vector<double> column(const NamedTable& table, const std::string& name) {
  const auto found = std::ranges::find(table.columns, name);
  if (found == table.columns.end()) throw std::runtime_error("there is no column " + name);
  return table.values.column(found - table.columns.begin());
}

Lab::Lab(std::size_t threads) : workers_(threads, *this, stop_) {
  std::string name = fs::temp_directory_path() / "winnow-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
  setenv("WINNOW_PLUGIN_PATH", build_path("tests/lib").c_str(), 1);
}

Lab::~Lab() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

fs::path Lab::write(const std::string& name, const std::string& text) const {
  std::ofstream(path(name), std::ios::binary) << text;
  return path(name);
}

ExperimentFile Lab::file(const std::string& experiment, Words overrides) const {
  const bool bundled = experiment.ends_with(".yaml");
  std::erase(overrides, "");
  const fs::path place = bundled ? source_path(experiment) : write("study.yaml", experiment);
  ExperimentFile read = read_experiment_file(place, overrides);
  if (shifted(0) == 0) return read;
  const std::uint64_t seed =
      read["seed"] ? to_integer(read["seed"], "'seed'", non_negative) : Problem().seed;
  // A shell command may go on with the study from its file, which must then have the same seed.
  if (!bundled && !read["seed"]) {
    write("study.yaml", fmt::format("{}\nseed: {}\n", experiment, shifted(seed)));
  } else {
    overrides.push_back(fmt::format("seed={}", shifted(seed)));
  }
  return read_experiment_file(place, overrides);
}

Experiment Lab::load(const std::string& experiment, const Words& overrides) const {
  return {file(experiment, overrides), workers_};
}

Json Lab::run(const std::string& experiment, const Words& overrides, const std::string& out) {
  stop_ = false;
  jobs::StudyOutcome outcome = jobs::run({file(experiment, overrides), path(out), false}, workers_);
  answer_ = std::move(outcome.answer);
  return std::move(outcome.summary);
}

NamedTable Lab::predict(const Matrix& points, const std::string& out) const {
  return jobs::predict(path(out), points, workers_).predicted;
}

Stage Lab::simulate(const std::string& experiment, const Matrix& points, std::uint64_t replicates,
                    const Words& overrides) const {
  struct Whole : jobs::RunSink {
    Stage all;
    void add(const Stage& part) override {
      for (const RunRecord& run : part.runs) all.runs.emplace_back(run).point += all.inputs.rows();
      all.inputs.add_rows(part.inputs);
      all.outputs.add_rows(part.outputs);
    }
  } sink;
  jobs::simulate({file(experiment, overrides), points, replicates}, sink, workers_);
  return sink.all;
}

PluginInstance Lab::plugin(int kind, const std::string& setting) const {
  Options options(parse_yaml("plugin: " + setting, "test")["plugin"], kind_name(kind));
  const InstalledPlugin installed = Catalog::standard().find(kind, options.name(), {});
  return {installed, std::move(options), workers_};
}

Fit Lab::fit(const std::string& emulator, Training training) const {
  training.seed = shifted(training.seed);
  return Fit::train(plugin(WINNOW_KIND_EMULATOR, emulator), training);
}

void Lab::advance(std::size_t steps) {
  const auto ended = static_cast<long>(steps);
  const long before = runs_left_.fetch_sub(ended);
  if (before > 0 && before <= ended) stop_ = true;
}

Outcome shell(const Lab& lab, const std::string& command) {
  const fs::path script = lab.write("command.sh", command);
  const int status =
      std::system(fmt::format("cd '{}' && PATH='{}':\"$PATH\" sh '{}' >stdout 2>stderr",
                              lab.path("").string(), build_path("bin").string(), script.string())
                      .c_str());
  return {WEXITSTATUS(status), read_file(lab.path("stdout")), read_file(lab.path("stderr"))};
}

}  // namespace winnow::lab
