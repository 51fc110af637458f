#pragma once

#include <atomic>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "input/tables/table.hpp"
#include "methods/method.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

fs::path source_path(const std::string& name);
fs::path build_path(const std::string& name);
/// A file of the outside data sets; empty if they are not there.
fs::path outside_path(const std::string& name);

std::string read_file(const fs::path& path);
Matrix read_columns(const fs::path& path, const Words& names);
/// prefix1, prefix2, ...
Words numbered(const std::string& prefix, std::size_t count);
std::vector<double> column(const NamedTable& table, const std::string& name);
/// Those of a summary.
inline Words warnings_in(const Json& summary) { return summary.at("warnings"); }

/// A scratch folder in which experiments are written and run, in this process.
class Lab : public Progress {
 public:
  explicit Lab(std::size_t threads = 2);
  ~Lab() override;
  Lab(const Lab&) = delete;
  Lab& operator=(const Lab&) = delete;

  fs::path path(const std::string& name) const { return folder_ / name; }
  fs::path write(const std::string& name, const std::string& text) const;
  const Workers& workers() const { return workers_; }

  /// `experiment` is YAML text, or the name of a file of the project such as configs/sine.yaml.
  ExperimentFile file(const std::string& experiment, Words overrides = {}) const;
  Experiment load(const std::string& experiment, const Words& overrides = {}) const;
  /// Gives the summary.
  Json run(const std::string& experiment, const Words& overrides = {},
           const std::string& out = "out");
  /// The closing words of the last run.
  const Answer& answer() const { return answer_; }
  /// Points hold all inputs, in the user's units.
  NamedTable predict(const Matrix& points, const std::string& out = "out") const;
  Stage simulate(const std::string& experiment, const Matrix& points, std::uint64_t replicates,
                 const Words& overrides = {}) const;
  /// `setting` is YAML, such as "{name: regression, degree: 2}".
  PluginInstance plugin(int kind, const std::string& setting) const;
  Fit fit(const std::string& emulator, Training training) const;

  /// The next study is interrupted once this many more runs have ended. With -1, none is.
  void interrupt_after(long runs) {
    stop_ = false;
    runs_left_ = runs;
  }
  void advance(std::size_t steps) override;

 private:
  fs::path folder_;
  std::atomic<bool> stop_ = false;
  std::atomic<long> runs_left_ = -1;
  Workers workers_;
  Answer answer_;
};

struct Outcome {
  int status;
  std::string out, err;
};

/// Runs a shell command in the lab's folder, with the built `winnow` on the path.
Outcome shell(const Lab& lab, const std::string& command);

}  // namespace winnow::lab
