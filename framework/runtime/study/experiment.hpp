#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/run_table.hpp"
#include "input/experiment/observations.hpp"
#include "input/experiment/read_data.hpp"
#include "runtime/execution/simulator.hpp"
#include "runtime/execution/simulator_spec.hpp"
#include "runtime/host/catalog.hpp"
#include "runtime/study/problem.hpp"
#include "runtime/study/series_columns.hpp"

namespace winnow {

/// What a study's folder reveals about the outputs and the times of their series.
struct OutputHistory {
  std::filesystem::path returned{};  ///< the folder of results that have come back, if there is one
  std::optional<Problem> stored{};
  SeenOutputs seen{};
  bool fitted = false;  ///< its analysis has made an emulator
  /// The study stored only the outputs that were named, and continues to do so.
  bool named_only = false;
  /// Some runs are still to come, so a series may turn out longer than has been seen.
  bool partial = false;

  /// Empty if the folder holds no study.
  static OutputHistory of(const std::filesystem::path& folder);
};

/// An experiment file with its simulator loaded, its data read, and its names checked.
class Experiment {
 public:
  Experiment(ExperimentFile file, const Workers& workers, const OutputHistory& history = {});

  const ExperimentFile& file() const { return spec_.file; }
  const Workers& workers() const { return workers_; }
  const Problem& problem() const { return problem_; }
  std::vector<std::filesystem::path> plugin_path() const { return spec_.plugin_path(); }
  bool common_random_numbers() const { return common_random_numbers_; }

  /// Null when the runs are made elsewhere.
  Simulator* simulator() const { return simulator_.get(); }
  /// Whether there is a simulator, and it declares that the seed changes nothing.
  bool deterministic() const { return simulator_ && simulator_->deterministic(); }
  /// The simulator's options that are numbers, and such entries of those that are maps.
  NamedNumbers constants() const;
  /// The tables of draws that priors name.
  const std::vector<PriorTable>& prior_tables() const { return prior_tables_; }
  /// The rows of `data:`.
  const std::vector<DataRow>& data() const { return data_; }
  /// The rows of results that have been returned to the study's folder.
  const std::vector<DataRow>& returned() const { return returned_; }
  /// Its map of targets has the same order as the problem's.
  const ObservedData& observations() const { return observations_; }
  /// The map of targets that `fit_until` keeps out of the problem.
  const Setting& held_back() const { return held_back_; }
  /// What was guessed, skipped or doubtful when the experiment was read.
  const Remarks& remarks() const { return remarks_; }
  /// The same with every key that nothing has read. Ask once the method has been made.
  Remarks account() const;
  /// Whether a few runs may be made only to test the model.
  bool audits() const { return audits_ && simulator_; }
  /// Refuses a target at a time that no run has reported, once some runs have reported its series.
  /// One beyond their end passes while longer runs may still come.
  void require_observed_times(bool runs_are_all_in = false) const;

  /// Whether its runs are stored with only the outputs that it names.
  bool named_only() const { return named_only_; }
  /// If these runs give outputs or times that have no column yet, the history with those added.
  std::optional<OutputHistory> outgrown_by(const std::deque<Stage>& stages) const;

  /// The options of a plugin or method that `setting` chooses.
  Options options(const Setting& setting, const std::string& kind,
                  const std::string& default_name = {}) const;
  PluginInstance instantiate(int kind, Options options) const;
  /// How many sets of all scenarios the method's `max_runs` pays for.
  std::size_t sets_within(std::size_t max_runs, const Options& method) const;

 private:
  /// Returns the inputs that the simulator declares.
  std::vector<InputRange> load_simulator(WantedColumns& wanted);
  void account_for_simulator();
  /// Adds the inputs that the model does not take: its varied options, those of the observations,
  /// and those that only priors, formulas or a later decision use.
  void add_other_inputs(const std::vector<std::string>& scatter, std::vector<InputRange>& inputs);
  void read_space(std::vector<InputRange> inputs);
  void take_reported_series();
  /// If the calendar has no start, it gets the earliest date that was seen.
  std::vector<OutputColumn> columns_for(const SeenOutputs& seen, Calendar& calendar) const;
  void lay_out_outputs(const std::vector<RunSheet>& sheets, const std::vector<RunSheet>& returned,
                       const OutputHistory& history);

  SimulatorSpec spec_;
  const Workers& workers_;
  Catalog catalog_;

  Problem problem_;
  std::map<std::string, std::string> vectors_;  ///< by element
  std::vector<PriorTable> prior_tables_;
  bool common_random_numbers_ = false;
  std::unique_ptr<Simulator> simulator_;
  std::vector<OutputColumn> declared_outputs_;
  SeenOutputs seen_;
  bool named_only_ = false;
  std::vector<DataRow> data_, returned_;
  ObservedData observations_;
  Setting held_back_;
  bool may_be_longer_ = false;
  bool audits_ = true;
  Remarks remarks_;
};

}  // namespace winnow
