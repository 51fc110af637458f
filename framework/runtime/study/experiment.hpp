#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/run_table.hpp"
#include "input/experiment_file.hpp"
#include "input/read_data.hpp"
#include "runtime/execution/simulator.hpp"
#include "runtime/execution/simulator_spec.hpp"
#include "runtime/host/catalog.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// An experiment file with its simulator loaded, its data read, and its names checked.
class Experiment {
 public:
  Experiment(ExperimentFile file, const Workers& workers);

  const ExperimentFile& file() const { return spec_.file; }
  const Workers& workers() const { return workers_; }
  const Problem& problem() const { return problem_; }
  const std::vector<std::filesystem::path>& plugin_path() const { return plugin_path_; }
  bool common_random_numbers() const { return common_random_numbers_; }

  /// Null when the runs are made elsewhere.
  Simulator* simulator() const { return simulator_.get(); }
  /// Whether there is a simulator, and it declares that the seed changes nothing.
  bool deterministic() const { return simulator_ && simulator_->deterministic(); }
  /// The rows of `data:`.
  const std::vector<DataRow>& data() const { return data_; }
  /// Those of another file or folder.
  std::vector<DataRow> read_runs(const std::filesystem::path& path) const;

  /// The options of a plugin or method that `setting` chooses.
  Options options(const Setting& setting, const std::string& kind,
                  const std::string& default_name = {}) const;
  PluginInstance instantiate(int kind, Options options) const;
  /// How many sets of all scenarios the method's `max_runs` pays for.
  std::size_t sets_within(std::size_t max_runs, const Options& method) const;

 private:
  SimulatorSpec spec_;
  const Workers& workers_;
  std::vector<std::filesystem::path> plugin_path_;
  Catalog catalog_;

  Problem problem_;
  bool common_random_numbers_ = false;
  std::unique_ptr<Simulator> simulator_;
  std::vector<DataRow> data_;
};

}  // namespace winnow
