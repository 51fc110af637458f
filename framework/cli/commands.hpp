#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/console.hpp"
#include "input/experiment/experiment_file.hpp"

namespace winnow::cli {

enum ExitStatus : std::uint8_t {
  answered = 0,
  failed = 1,
  bad_input = 2,
  waiting = 3,
  interrupted = 130
};

struct Arguments {
  std::string subject;  ///< the experiment, the study's folder, or a plugin's name
  std::string out, inputs, kind, scenarios, decision, way, reference, start;
  std::vector<std::string> studies, quantiles, labels, cutoffs;
  std::optional<std::string> seed;
  std::vector<std::string> overrides;
  std::size_t threads = 0;
  std::size_t replicates = 1, draws = 0, candidates = 0, samples = 0, horizon = 0;
  bool quiet = false, events = false, series = false, keep_seeds = false, quick = false;
  bool region = false, conditioned = false, targets = false, fresh = false,
       no_observation_error = false;
  bool isolate = false, coordinate_only = false;

  /// Reads the experiment. The subject may be a file, "-" for standard input, or a study's folder.
  ExperimentFile experiment_file() const;
  bool names_study() const;
  /// Where the experiment's results go.
  std::filesystem::path study_folder() const;
};

/// Returns the path as given, or that of the bundled file if a name under configs/ is not found.
std::filesystem::path own_or_bundled(const std::string& name);

ExitStatus run_study(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus project_study(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus backtest_experiment(const Arguments& arguments, const Workers& workers,
                               Console& console);
ExitStatus filter_points(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus decide_on_study(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus compare_studies(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus check_experiment(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus simulate_points(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus predict_points(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus show_answer(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus remake_report(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus show_plugins(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus make_scaffold(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus show_reference(const Arguments& arguments, const Workers& workers, Console& console);
ExitStatus show_schema(const Arguments& arguments, const Workers& workers, Console& console);

}  // namespace winnow::cli
