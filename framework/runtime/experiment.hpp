#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/run_table.hpp"
#include "input/experiment_file.hpp"
#include "runtime/catalog.hpp"
#include "runtime/problem.hpp"
#include "runtime/simulator.hpp"

namespace winnow {

/// An experiment file with its simulator loaded, its data read, and its names checked.
class Experiment {
 public:
  Experiment(ExperimentFile file, const Workers& workers);

  const ExperimentFile& file() const { return file_; }
  const Workers& workers() const { return workers_; }
  const Problem& problem() const { return problem_; }
  const std::vector<std::filesystem::path>& plugin_path() const { return plugin_path_; }
  bool common_random_numbers() const { return common_random_numbers_; }

  /// Null when the study has only data.
  Simulator* simulator() { return simulator_ ? &*simulator_ : nullptr; }
  const Simulator* simulator() const { return simulator_ ? &*simulator_ : nullptr; }
  /// The runs of `data:`, if there is any.
  const std::optional<Stage>& data() const { return data_; }

  /// The options of a plugin or method that `setting` chooses.
  Options options(const Setting& setting, const std::string& kind,
                  const std::string& default_name = {}) const;
  Instance instantiate(int kind, Options options) const;
  /// How many sets of all scenarios the method's `max_runs` pays for.
  std::size_t sets_within(std::size_t max_runs, const Options& method) const;

 private:
  ExperimentFile file_;
  const Workers& workers_;
  std::vector<std::filesystem::path> plugin_path_;
  Catalog catalog_;
  SetupContext context_;
  Problem problem_;
  bool common_random_numbers_ = false;
  std::optional<Simulator> simulator_;
  std::optional<Stage> data_;
};

}  // namespace winnow
